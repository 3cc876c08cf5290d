"""Undo and redo."""

import time
from dataclasses import replace

from ...theory.design.design import Design

_MOST_STEPS, _MOST_BYTES = 200, 200e6
_PAUSE = 1.0  # Seconds at rest that end a slider's gesture. One that is linked from outside never says that it has.


class History:
    def __init__(self) -> None:
        self.past: list[Design] = []
        self.future: list[Design] = []
        self._gesture: object = None
        self._last = 0.0

    def record(self, design: Design, gesture: object = None) -> None:
        """Note a design that is about to change. Successive changes by one gesture are undone together.

        A drag on the canvas has an object of its own for a gesture, and a slider has its name.
        """
        now = time.monotonic()
        if gesture is None or gesture != self._gesture or (isinstance(gesture, str) and now > self._last + _PAUSE):
            self.past.append(replace(design))  # A copy, without the cached program, which is seven times the size.
            steps = int(min(_MOST_STEPS, max(5, _MOST_BYTES // design.rate.nbytes)))
            del self.past[:-steps]
        self._gesture, self._last = gesture, now
        self.future.clear()

    def end_gesture(self) -> None:
        self._gesture = None

    def undo(self, present: Design) -> Design:
        return self._move(present, self.past, self.future)

    def redo(self, present: Design) -> Design:
        return self._move(present, self.future, self.past)

    def _move(self, present: Design, source: list[Design], target: list[Design]) -> Design:
        if not source:
            return present
        self.end_gesture()
        target.append(replace(present))
        return source.pop()
