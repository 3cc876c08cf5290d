"""The tabs of an inversion, one to a file."""
