"""Files to tracks on bins, and back: one module for each format. Nothing here knows an assay."""
