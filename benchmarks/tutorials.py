"""Each tutorial's wall time on one core, and its kernel's peak memory. Binder allows one core and 2 GB.

    python benchmarks/tutorials.py [--cold] [notebook ...]

The time runs from the kernel's start to the end of the last cell. It needs Linux, to pin the core and read the peak.
Tutorial 7 is left out unless KJMA_MULLER_FILES names its data, so that no download is timed. Without
KJMA_NANOTIMING, tutorial 10 makes up its data.
"""

import argparse
import os
import re
import sys
import tempfile
import time
from pathlib import Path

import nbformat
import psutil
from nbclient import NotebookClient

NOTEBOOKS = Path(__file__).resolve().parent.parent / "notebooks"


def peak_megabytes(process):
    return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1]) / 1024


def measure(path, cold):
    """Wall seconds, CPU seconds and peak MB, of a run in an empty folder."""
    with tempfile.TemporaryDirectory() as folder:
        notebook = nbformat.read(path, 4)
        client = NotebookClient(
            notebook, timeout=600, shutdown_kernel="immediate", extra_arguments=["--log-level=ERROR"]
        )
        client.widget_registry = {}  # Its stand-in for an Output widget can make it miss a reply.
        start = time.monotonic()
        with client.setup_kernel(cwd=folder, env=os.environ | ({"NUMBA_CACHE_DIR": folder} if cold else {})):
            for index, cell in enumerate(notebook.cells):
                client.execute_cell(cell, index)
            kernel = psutil.Process(client.km.provisioner.pid)
            return time.monotonic() - start, sum(kernel.cpu_times()[:4]), peak_megabytes(kernel)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("notebooks", nargs="*", type=Path, default=sorted(NOTEBOOKS.glob("[01]*.ipynb")))
    parser.add_argument("--cold", action="store_true", help="compile the kernels afresh for each notebook")
    options = parser.parse_args()
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})  # The kernels inherit it.
    print("| Tutorial | Wall time (s) | CPU time (s) | Peak memory (MB) |\n|---|---|---|---|")
    for path in options.notebooks:
        if path.stem == "07-real-yeast" and not os.environ.get("KJMA_MULLER_FILES"):
            print(f"| {path.stem} | needs KJMA_MULLER_FILES | | |")
            continue
        wall, cpu, memory = measure(path, options.cold)
        print(f"| {path.stem} | {wall:.0f} | {cpu:.0f} | {memory:.0f} |", flush=True)
