"""A program as the workbench builds it and `kjma simulate` takes it: a painted rate, zones and point origins."""
