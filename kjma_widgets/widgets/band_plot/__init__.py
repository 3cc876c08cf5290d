"""`BandPlot`: one quantity with its credible band."""
