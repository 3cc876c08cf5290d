"""The Watch step: single cells, correlations and mixtures."""
