"""Compiling the kernels in a process of their own, while the server starts and the user reads and paints.

Numba's compiler holds the GIL, so a thread in the notebook's kernel would stall the widgets.
"""

import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from numba.core import event

from .._host import COMPILING


@contextmanager
def compiling_ahead() -> Iterator[None]:
    """Kernels that are started meanwhile can follow its progress."""
    with tempfile.TemporaryDirectory(prefix="kjma-compiling-") as folder:
        os.environ[COMPILING] = str(status := Path(folder, "status"))
        status.touch()
        command = [sys.executable, "-c", f"from {__name__} import main; main()"]
        quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        child = subprocess.Popen(command, cwd=folder, **quiet)  # type: ignore[call-overload]
        try:
            yield
        finally:
            child.kill()
            child.wait()
            del os.environ[COMPILING]


def _steps() -> Iterator[tuple[float, str]]:
    """Before each: the share that is done, and what it serves. They come as a newcomer needs them."""
    import kjma_widgets as kjma

    yield 0.0, "painting"
    program = kjma.forward(rate := kjma.examples.two_zones())
    data = kjma.observe(program, [15, 25, 35], 0.05, seed=0)
    yield 0.15, "Fit"
    model = kjma.Model(data, 2.0, 0.05, kjma.Prior(1e-4, 3, 15, 10))
    model.fit(progress=False).log_evidence  # noqa: B018
    yield 0.6, "Sample"
    model.sample(10, 1, 0, warmup=60, progress=False).band(["polarity", "trep"])
    yield 0.75, "single cells"
    kjma.simulate(rate, cells=10, seed=0, progress=False).program  # noqa: B018
    yield 0.9, "real data"
    data.culture = True
    kjma.Model(data, 2.0, kjma.Noise(0.05, correlation=5), model.settings.prior, start=0, spread=1).fit(progress=False)


class _Progress(event.Listener):
    """It speaks only once something is compiled, which nothing is after the first start."""

    def __init__(self, status: Path) -> None:
        self.status, self.step = status, (0.0, "")

    def on_start(self, _started: event.Event) -> None:
        with suppress(OSError):
            self.status.write_text("Compiling the code for {1}, this once: {0:.0%} done.".format(*self.step), "utf-8")

    def on_end(self, _ended: event.Event) -> None:
        pass


def main() -> None:
    warnings.simplefilter("ignore")
    if hasattr(os, "nice"):
        os.nice(5)
    event.register("numba:compile", progress := _Progress(Path(os.environ[COMPILING])))
    try:
        for progress.step in _steps():
            pass
    finally:
        progress.status.unlink(missing_ok=True)
