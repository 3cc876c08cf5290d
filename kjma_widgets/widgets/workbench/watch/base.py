"""What the views of the Watch step have in common."""

import ipywidgets as w

from ...controls.panel import Panel
from ...drawing.batch import Markup
from ...drawing.elements import box, paragraph
from .state import WatchState


class WatchView(Panel[WatchState]):
    def __init__(self, state: WatchState) -> None:
        super().__init__(state)
        self._caption = Markup(_dom_classes=["kjma-caption"])

    def arrange(self, name: str, controls: list[w.Widget], *parts: w.Widget) -> None:
        """Controls in a column, beside a grid of parts that watch.css lays out by the view's `name`."""
        self.box = box(
            f"kjma-body kjma-sided kjma-{name}",
            box("kjma-side", box("kjma-controls", *controls)),
            box("kjma-main", box("kjma-grid", *parts), self._caption),
        )

    def caption(self, text: str, stale: str = "") -> None:
        self._caption.value = paragraph(f"Out of date: {stale}.", "kjma-stale") if stale else paragraph(text)

    @property
    def unmixed_note(self) -> str:
        return "" if self.state.design.second is None else " The second program is left out here."
