"""`Challenge`: guess a hidden rate from its data."""
