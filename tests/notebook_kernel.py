"""The half of `notebook_checks` that runs in a notebook's kernel, where it stands in for the reader and the browser."""

import gc
import inspect
import logging
import math
import re
import sys
import threading
import traceback
from functools import partial

import ipywidgets as w
from IPython import get_ipython

from kjma_widgets import _progress

PATIENCE = 120  # Seconds to wait for a thread.

_widgets = []
_own = []  # Those that the notebook made itself. The controls inside ours have tests of their own.
_kernel_threads = set(threading.enumerate())


def install():
    # Whether these two appear depends on the cache and the speed of the machine.
    logging.getLogger("kjma_widgets.compile").addHandler(logging.NullHandler())
    _progress._DELAY = math.inf
    w.Widget.on_widget_constructed(_note)
    # These two only save time. Pictures are not compared, and cropping one draws it a second time.
    gc.set_threshold(50_000)
    get_ipython().config.InlineBackend.print_figure_kwargs = {"bbox_inches": None}


def _note(widget):
    _widgets.append(widget)
    frame = inspect.currentframe()
    while frame and not frame.f_globals.get("__name__", "").startswith("kjma_widgets."):
        frame = frame.f_back
    if frame is None:
        _own.append(widget)


def _other_values(widget):
    """Both ends of a slider, every choice of a list, or the other side of a toggle."""
    if isinstance(widget, w.SelectMultiple | w.SelectionRangeSlider):
        last = len(widget.options) - 1
        trait, values = "index", [(0, last), (last, last)]
    elif isinstance(widget, w.SelectionSlider):
        trait, values = "index", [0, len(widget.options) - 1]
    elif hasattr(widget, "options"):
        trait, values = "index", range(len(widget.options))
    elif isinstance(widget, w.Checkbox | w.ToggleButton):
        trait, values = "value", [False, True]
    elif isinstance(widget, w.FloatLogSlider):
        trait, values = "value", [widget.base**widget.min, widget.base**widget.max]
    elif isinstance(widget, w.IntRangeSlider | w.FloatRangeSlider):
        trait, values = "value", [(widget.min, widget.max), (widget.max - widget.step, widget.max)]
    elif hasattr(widget, "min") and hasattr(widget, "step"):
        trait, values = "value", [widget.min, widget.max]
    elif isinstance(widget, w.IntText | w.FloatText):
        trait, values = "value", [widget.value + (widget.step or 1)]
    else:
        return "value", []
    return trait, [value for value in values if value != getattr(widget, trait)]


def _running():
    # Libraries' own classes of thread, such as ZeroMQ's and tqdm's, never end. Nor do a pool's idle workers.
    return [
        thread
        for thread in set(threading.enumerate()) - _kernel_threads
        if type(thread).__module__ in ("threading", "__main__") and "ThreadPool" not in thread.name
    ]


def settle():
    """Let threads end and our widgets draw, and raise any error that one of them shows."""
    while threads := _running():  # The end of one live fit may start the next.
        threads[0].join(PATIENCE)
        assert not threads[0].is_alive(), f"{threads[0].name} is still running."
    for widget in _widgets[:]:
        if type(widget).__name__ == "Frames" and widget.comm is not None and widget._wanted:  # It waits for a browser.
            widget.start()
    for widget in _widgets:
        if isinstance(widget, w.HTML) and widget.comm is not None:
            assert not re.search(r'class="[^"]*kjma-error', widget.value), f"A widget shows {widget.value}"
    sys.stderr.flush()


def try_controls():
    """Press the notebook's own buttons, and move its other controls. A fault goes to stderr, and the rest go on."""
    for widget in _own[:]:
        trait, values = _other_values(widget)
        moves = [widget.click] if isinstance(widget, w.Button) else [partial(setattr, widget, trait, v) for v in values]
        for move in moves if widget.comm is not None else ():
            try:
                move()
                settle()
            except Exception:
                traceback.print_exc()
    sys.stderr.flush()
