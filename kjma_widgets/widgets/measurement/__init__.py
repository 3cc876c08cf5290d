"""`Measurement`: synthetic experiments, and the user's own files."""
