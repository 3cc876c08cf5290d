"""Telling the kinds of experiment apart, and turning each but the time course into its class of data."""
