"""A job's progress, with a button to stop it."""

import ipywidgets as w

from ..drawing.batch import Batched, Markup
from ..drawing.elements import box, mark
from ..jobs import Job
from ..state import State
from .fields import said
from .panel import button


class ProgressBar(Batched, w.FloatProgress):
    pass


class Running:
    """It shows only while there is something to say."""

    def __init__(self, state: State, job: Job) -> None:
        self._job, self._bar, self._message = job, ProgressBar(max=1, tooltip="Progress"), Markup()
        self._row = box("kjma-row kjma-progress", self._bar, button(state, "Cancel", "Stop working it out", job.cancel))
        self.box = box("kjma-controls", self._row, self._message)

    def draw(self) -> None:
        status = self._job.status
        self._bar.value, self._message.value = status.fraction, said(status)
        mark(self._row, "kjma-absent", not status.busy)
        mark(self.box, "kjma-absent", not (status.busy or status.text))
