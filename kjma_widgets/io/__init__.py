"""Files to measurements, and results to files: one module per format."""
