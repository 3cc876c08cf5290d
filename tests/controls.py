"""A workbench worked as a user works it, by the controls that show, without a browser."""

import html
import re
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


class Step:
    """One of the four steps. ``step["Seed"]`` is the control with that label."""

    def __init__(self, bench, name):
        self.box = bench.panel(name)

    @property
    def controls(self):
        return {one.description: one for one in showing(self.box) if getattr(one, "description", "")}

    def __getitem__(self, label):
        return self.controls[label]

    @property
    def text(self):
        markup = [one.value for one in showing(self.box) if isinstance(one, w.HTML) and "<style" not in one.value]
        return html.unescape(re.sub("<[^>]*>", " ", " ".join(markup)))

    @property
    def bands(self):
        """The two edges of each band that is drawn."""
        marks = [mark for one in showing(self.box) if isinstance(one, bq.Figure) for mark in one.marks]
        return [mark.y for mark in marks if mark.visible and getattr(mark, "fill", "") == "between"]

    def press(self, *labels):
        """Each button in turn, waiting for what it starts. A job disables the button that began it."""
        for label in labels:
            (button := self[label]).click()
            deadline = time.monotonic() + PATIENCE
            while button.disabled:
                assert time.monotonic() < deadline, self.text
                time.sleep(0.02)
            assert not any("kjma-error" in one.value for one in showing(self.box) if _is_message(one)), self.text


def _is_message(widget):
    return isinstance(widget, w.HTML) and widget.value.startswith("<p")
