"""Files to measurements, and results to files and back."""
