"""Priors on the initiation rate. Each is the one place that knows how its parameters become a rate."""

from . import gaussian_process, known_origins, point_origins, zones  # noqa: F401  Importing a prior registers it.
