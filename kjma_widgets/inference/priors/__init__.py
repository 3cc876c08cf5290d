"""Priors on the initiation rate. Each is the one place that knows how its parameters become a rate."""
