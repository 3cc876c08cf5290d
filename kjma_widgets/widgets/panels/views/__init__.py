"""The views of the Infer step, one to a file."""
