"""What goes on the air, from arrays to arrays."""
