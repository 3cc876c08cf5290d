"""The wheel, as a user would install it. This borrows compiled kernels, so it should not be among the first to run."""

import subprocess
import sys
from pathlib import Path


def test_the_wheel_works_from_a_read_only_environment():
    done = subprocess.run([sys.executable, Path(__file__).parents[1] / ".ci/installed.py"], capture_output=True)
    assert done.returncode == 0, (done.stdout + done.stderr).decode(errors="replace")
