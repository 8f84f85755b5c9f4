"""The modem's frames: from packets to samples, and back."""
