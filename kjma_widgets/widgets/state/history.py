"""Undo and redo."""

from dataclasses import replace

from ...theory.design.design import Design

_MOST_STEPS, _MOST_BYTES = 200, 200e6


class History:
    def __init__(self) -> None:
        self.past: list[Design] = []
        self.future: list[Design] = []
        self._gesture: object = None

    def record(self, design: Design, gesture: object = None) -> None:
        """Note a design that is about to change. Successive changes by one gesture are undone together."""
        if gesture is None or gesture != self._gesture:
            self.past.append(replace(design))  # A copy, without the cached program, which is seven times the size.
            steps = int(min(_MOST_STEPS, max(5, _MOST_BYTES // design.rate.nbytes)))
            del self.past[:-steps]
        self._gesture = gesture
        self.future.clear()

    def undo(self, present: Design) -> Design:
        return self._move(present, self.past, self.future)

    def redo(self, present: Design) -> Design:
        return self._move(present, self.future, self.past)

    def _move(self, present: Design, source: list[Design], target: list[Design]) -> Design:
        if not source:
            return present
        self._gesture = None
        target.append(replace(present))
        return source.pop()
