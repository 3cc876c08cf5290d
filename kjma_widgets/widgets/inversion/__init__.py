"""`Inversion`: from data back to the rate."""
