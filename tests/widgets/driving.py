"""Steps that tests of the workbench share. `state` is a `BenchState`."""

import logging
from contextlib import contextmanager
from logging.handlers import BufferingHandler
from unittest import mock

import kjma_widgets as kjma
from kjma_widgets.widgets.inversion.exporting import Exports
from kjma_widgets.widgets.workbench.code import code


@contextmanager
def workbench(start=None):
    """One that is closed afterwards, and must have logged no exception."""
    logger, log = logging.getLogger(), BufferingHandler(10**6)
    logger.addHandler(log)
    bench = kjma.Workbench(start)
    try:
        bench._frames.start()
        yield bench
    finally:
        bench.close()
        logger.removeHandler(log)
    for record in log.buffer:
        if record.exc_info:
            raise record.exc_info[1]


def finish(state, *starts):
    """Make each call, and wait for the jobs that it starts."""
    for start in starts:
        start()
        for job in state.jobs:
            job.wait()
            assert job.status.phase != "failed", job.status.text


def use(state, tool, *points):
    """Drag a tool through these points, on a canvas of 100 kb by 50 minutes."""
    state.editor.tool = tool
    state.editor.begin_stroke((100, 50))
    for point in points:
        state.editor.paint([point])


def upload(shown, paths):
    """As the browser reports it."""
    files = [
        {"name": path.name, "content": path.read_bytes(), "type": "", "size": 0, "last_modified": 0} for path in paths
    ]
    shown["Upload"].set_state({"value": files})
    shown.rest()


def export(state, folder, *names):
    exports = Exports(state.infer)
    exports.path = f"{folder}/"
    for exports.name in names:
        finish(exports, exports.write)
    return exports


def cancel_when(state, ready):
    """Cancel the inversion's job, once, as soon as this holds."""
    waiting = [state.infer.fitting]
    state.listeners.append(lambda: waiting and waiting[0].status.busy and ready() and waiting.pop().cancel())


def both_chains_arrived(state):
    sampled = state.infer.sampled
    return sampled and not sampled.complete and sampled.posterior.sizes["chain"] == 2


def run(state):
    """The variables that the script of Show code defines. Its closing plot is not drawn."""
    with mock.patch.object(kjma, "plot"):
        exec(code(state), names := {})
    return names
