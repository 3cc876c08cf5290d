"""What the benchmarks share. Importing it puts the baseline, and the tests' independent references, within reach."""

import sys
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path += [str(HERE / "baseline"), str(HERE.parent / "tests")]


def timed(call, *args, **options):
    """The result, and the CPU seconds of all threads."""
    start = time.process_time()
    return call(*args, **options), time.process_time() - start


def seconds(call, *args, repeats=3):
    """The least CPU time of a few runs, which sheds compilation and other programs' interference."""
    return min(timed(call, *args)[1] for _ in range(repeats))
