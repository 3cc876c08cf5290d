"""Measurement to rate: the posterior density, its maximum, its samplers and its hyperparameters."""
