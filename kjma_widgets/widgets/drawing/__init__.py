"""Figures and browser plumbing that know nothing of the workbench's state."""
