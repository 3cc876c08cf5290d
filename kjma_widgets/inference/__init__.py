"""Measurement to rate: priors, the energy, the optimiser and results."""
