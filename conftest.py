"""Here rather than in tests/, so that it covers the docstring examples and the notebooks too."""

import gc
import os
import signal
from pathlib import Path

import pytest

pytest_plugins = ["notebook_checks"]
collect_ignore = [] if os.environ.get("CI") else ["tests/test_installed.py"]  # It needs a package index.

# Files that run before the rest, in this order. While one process checks bounds, another compiles the kernels for all,
# so that two never compile the same ones. Then come the longest, so that the processes end together.
FIRST = [
    "test_bounds",
    "test_energy",
    "test_tutorials",
    "test_posterior",
    "test_workbench_browser",
    "test_assays",
    "test_app_browser",
    "test_installed",
    "test_drawing_browser",
    "test_real_yeast",
    "test_invert_assays",
    "test_evidence",
    "08-the-paper",
    "05-map-and-bands",
    "test_compare",
    "test_invert_folder",
    "test_docs",
    "test_hyperparameters",
    "test_cluster",
    "07-real-yeast",
]
NEEDS_DATA = {"07-real-yeast.ipynb": "KJMA_MULLER_FILES", "10-a-mutant.ipynb": "KJMA_NANOTIMING"}


def pytest_configure():
    # Set even where the folder is missing, so that no test can reach for the network instead.
    os.environ.setdefault("KJMA_MULLER_FILES", str(Path(os.environ.get("KJMA_DATA", ""), "asfound/GSE48212").resolve()))
    nanotiming = Path(os.environ.get("KJMA_DATA", ""), "yeast/theulot2025_nanotiming_brdu.tsv.gz")
    os.environ.setdefault("KJMA_NANOTIMING", str(nanotiming.resolve()))
    # A shell starts a background job with Ctrl-C ignored, and a test that interrupts itself would then never end.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    gc.set_threshold(50_000)  # Importing and compiling make millions of objects, which each collection would go over.


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: FIRST.index(item.path.stem) if item.path.stem in FIRST else len(FIRST))
    for item in items:
        if (setting := NEEDS_DATA.get(item.path.name)) and not Path(os.environ[setting]).exists():
            item.add_marker(
                pytest.mark.skip(f"needs public data: set {setting} or KJMA_DATA (see docs/how-to/development.md)")
            )


def pytest_sessionfinish(session):
    skipped = session.config.pluginmanager.get_plugin("terminalreporter").stats.get("skipped")
    if os.environ.get("CI") and skipped:
        print("\nIn CI a skipped test is a failure.")
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
