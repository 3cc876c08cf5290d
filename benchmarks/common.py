"""What the benchmarks share. Importing it puts the baseline, and the tests' independent references, within reach."""

import os
import subprocess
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


def one_core():
    """For this process and its children. Two threads on one physical core would each count the whole time."""
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def cost(command):
    """CPU seconds and peak GB. One BLAS thread, since more would only spend the baseline's time in waiting."""
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"This failed: {' '.join(map(str, command))}")
    return {"CPU s": usage.ru_utime + usage.ru_stime, "GB": usage.ru_maxrss / 2**20}
