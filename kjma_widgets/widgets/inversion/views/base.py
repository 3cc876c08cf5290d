"""What the views of an inversion have in common."""

from collections.abc import Iterable
from typing import Any

from ...controls.panel import Panel, Shared
from ...drawing.batch import Markup
from ...drawing.elements import box, mark, paragraph
from ..state import InferState

_NO_DATA = "There are no data to fit yet. Press Add noise in Measure, or read your files there."
_NOT_LINKED = "There are no data to fit yet. Set data, or link it to a Measurement's value."


class View(Panel[InferState]):
    """`box` holds its figures above a caption, and `controls` goes in the side column."""

    def __init__(self, state: InferState) -> None:
        super().__init__(state)
        self.controls = box("kjma-controls")
        self._caption = Markup(_dom_classes=["kjma-caption"])
        self._grid = box("kjma-grid")
        self.box = box("kjma-view", self._grid, self._caption)

    def arrange(self, classes: str, figures: Iterable[Any]) -> None:
        """Each figure is anything with a `box`."""
        self._grid.children = [figure.box for figure in figures]
        for name in classes.split():
            self._grid.add_class(name)

    def invitation(self, text: str) -> str:
        """`text` asks for a button to be pressed, and without data those are all disabled."""
        assumed = self.state.assumed
        return text if assumed.measured else _NO_DATA if assumed.design else _NOT_LINKED

    def caption(self, text: str, stale: str = "") -> None:
        """Say what is shown; or, given what has changed since, mark it as out of date."""
        self._caption.value = paragraph(f"Out of date: {stale}.", "kjma-stale") if stale else paragraph(text)
        mark(self._grid, "kjma-faded", bool(stale))


class Notice(View):
    """It stands in for a view that makes no sense for the data, and says why."""

    def __init__(self, state: InferState, shared: Shared, text: str) -> None:
        super().__init__(state)
        self.caption(text)
        self.box.add_class("kjma-prose")

    def draw(self) -> None:
        pass
