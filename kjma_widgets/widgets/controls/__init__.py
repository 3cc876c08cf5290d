"""Panels, and the controls that they are made of."""
