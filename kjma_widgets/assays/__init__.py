"""Program to measurement: the kinds of experiment, and their noise."""

# Importing an assay registers it. This is the order in which they are listed, and stand in a mix.
from . import time_course, fork_directions, copy_number, replication_times, repli_seq, fibres, timing_score  # noqa: F401, I001
