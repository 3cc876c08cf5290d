"""Program to measurement: the kinds of experiment, and their noise."""
