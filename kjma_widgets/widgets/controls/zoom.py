"""Buttons for the zoom along the genome, which all figures share."""

from functools import partial

from ..drawing.elements import box, mark
from ..state import State
from .panel import Panel, Shared, button


class ZoomPanel(Panel[State]):
    def __init__(self, state: State, shared: Shared) -> None:
        super().__init__(state)
        self._x = x = shared.scales.x
        closer = button(
            state, "Zoom in", "Or drag across a result, or hold Ctrl and turn the wheel", partial(x.move, factor=0.5)
        )
        self._when_zoomed = (
            button(state, "Zoom out", "Show twice as much of the genome", partial(x.move, factor=2)),
            button(state, "‹ Left", "Move the view to the left", partial(x.move, shift=-0.4)),
            button(state, "Right ›", "Move the view to the right", partial(x.move, shift=0.4)),
            button(state, "Reset zoom", "Show the whole genome. Or double-click a result.", x.show_all),
        )
        self.box = box("kjma-row", closer, *self._when_zoomed)
        self.draw()

    def draw(self) -> None:
        for control in self._when_zoomed:
            mark(control, "kjma-absent", not self._x.zoomed)
