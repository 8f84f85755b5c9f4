"""What every subject needs: checked arguments, safe files, result documents and randomness."""
