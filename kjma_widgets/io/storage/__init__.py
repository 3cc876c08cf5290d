"""Saved results, output folders and designs, in every format version."""
