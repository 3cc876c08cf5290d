"""Samplers. They see an energy, its gradient and its curvature, and know nothing of replication."""
