"""Figures of designs and of data, which several widgets show."""
