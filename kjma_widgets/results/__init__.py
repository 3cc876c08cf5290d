"""What a fit means: the estimate, the posterior, credible bands, origin calls, quality control and comparisons."""
