"""`Explorer`: a genome browser for a fitted genome."""
