"""From data to a result: `Model` for one chromosome, and `invert` for a genome."""
