"""Widgets worked as a user works them, by the controls that show, without a browser."""

import html
import re
import threading
import time

import bqplot as bq
import ipywidgets as w

PATIENCE = 300  # Seconds. Only a failing test, or a first compilation, waits for long.


def showing(widget):
    """The widget and all that can be seen in it."""
    if not {"kjma-hidden", "kjma-absent"} & set(widget._dom_classes):
        yield widget
        for child in getattr(widget, "children", ()):
            yield from showing(child)


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


class Shown:
    """``shown["Seed"]`` is the control with that label."""

    def __init__(self, box):
        self.box = box

    @property
    def controls(self):
        return {one.description: one for one in showing(self.box) if getattr(one, "description", "")}

    def __getitem__(self, label):
        return self.controls[label]

    @property
    def _markup(self):
        return [one.value for one in showing(self.box) if isinstance(one, w.HTML) and "<style" not in one.value]

    @property
    def text(self):
        return html.unescape(re.sub("<[^>]*>", " ", " ".join(self._markup)))

    @property
    def errors(self):
        return [html.unescape(markup) for markup in self._markup if "kjma-error" in markup]

    @property
    def _lines(self):
        marks = [mark for one in showing(self.box) if isinstance(one, bq.Figure) for mark in one.marks]
        return [mark for mark in marks if mark.visible and isinstance(mark, bq.Lines)]

    @property
    def curves(self):
        return [mark.y for mark in self._lines if mark.fill != "between"]

    @property
    def bands(self):
        """The two edges of each band that is drawn."""
        return [mark.y for mark in self._lines if mark.fill == "between"]

    def type(self, label, text):
        """Into the box beside a slider. Gives what the box then shows."""
        (slider,) = (one for one in showing(self.box) if getattr(one, "handle", None) is self[label])
        slider.text.value = text
        return slider.text.value

    def rest(self):
        """Wait for all jobs, and those that they start."""
        until(lambda: not any(thread.name == "kjma-job" for thread in threading.enumerate()))

    def press(self, *labels):
        """Each button in turn, waiting for what it starts."""
        for label in labels:
            self[label].click()
            self.rest()
            assert not self.errors


class Step(Shown):
    """One of a workbench's four steps."""

    def __init__(self, bench, name):
        super().__init__(bench.panel(name))
