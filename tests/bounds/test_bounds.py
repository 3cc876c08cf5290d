"""Every kernel, with its bounds checked. Numba reads that setting once, so it takes a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent


def test_the_properties_hold_and_no_kernel_leaves_its_arrays(tmp_path):
    settings = {
        "NUMBA_BOUNDSCHECK": "1",
        "NUMBA_OPT": "1",  # The cases are tiny, so optimising further takes longer than it saves.
        "NUMBA_CACHE_DIR": str(
            tmp_path
        ),  # These kernels hold the addresses of flags, so no other process may load them.
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
    }
    options = ["--override-ini=addopts=", f"--override-ini=pythonpath={HERE}", "--noconftest", "--tb=short", "-q"]
    plugins = ["-p", "checked_kernels", "-p", "no:cacheprovider"]
    files = [HERE.parent / "inference/test_long_gaps.py", HERE / "properties.py"]
    command = [sys.executable, "-m", "pytest", *options, *plugins, *files]
    done = subprocess.run(command, env=os.environ | settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
