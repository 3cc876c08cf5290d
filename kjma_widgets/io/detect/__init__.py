"""From files to experiments: which samples they hold, which belong together, and which assay is to read them."""
