"""Many classes of protection on one signal, and the pictures that use them."""
