"""Choosing the hyperparameters that were left out, by marginal likelihood (empirical Bayes)."""
