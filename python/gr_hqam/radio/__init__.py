"""Devices, recordings, resampling, and where a layer's bytes come from and go to."""
