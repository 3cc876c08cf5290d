"""Measurement noise: its model, its estimation and its whitening."""
