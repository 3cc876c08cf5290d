"""What makes a state and a panel into a public widget."""

from contextlib import suppress
from functools import cached_property
from typing import Any, Generic, TypeVar

import ipywidgets as w
from traitlets import All, Bunch

from ..flags import quietly
from .changes import DRAW, LOCK, NOTIFY, changing, is_changing, later
from .controls.panel import Panel, Shared
from .controls.zoom import ZoomPanel
from .drawing import pointer
from .drawing.elements import box, close_all, mark, paragraph, stylesheet
from .drawing.frames import Frames
from .host import NEEDS, Notice
from .jobs import explain
from .state import State
from .traits import Exposed, Handler, same

S = TypeVar("S", bound=State)


class Alone(Panel[State]):
    """A panel with what a workbench would otherwise show around it: the last error, and the zoom's buttons."""

    def __init__(self, panel: Panel[Any], shared: Shared) -> None:
        super().__init__(panel.state)
        self._panels, self._error = (panel, ZoomPanel(panel.state, shared)), w.HTML(_dom_classes=["kjma-absent"])
        self.box = box("kjma-slot", panel.box, box("kjma-footer", self._panels[1].box), self._error)

    def draw(self) -> None:
        for panel in self._panels:
            panel.attempt()
        self._error.value = self.state.error and paragraph(self.state.error, "kjma-error")
        mark(self._error, "kjma-absent", not self.state.error)


class Part(w.Box, Generic[S]):
    """A subclass declares `Exposed` traits, makes its state from its arguments, and says how to `_show` it."""

    children: tuple[w.Widget, ...]
    _class: str  # In CSS.
    _frames: Frames | None = None  # Only the outermost widget has them.

    def __init__(self, state: S, shared: Shared | None = None, /, **traits: Any) -> None:
        self._state = state
        for name, value in traits.items():
            if name.startswith("_") or not self.has_trait(name) or self.traits()[name].read_only:
                raise ValueError(f"{type(self).__name__} takes no {name}=. See help(kjma.{type(self).__name__}).")
            if isinstance(self.traits()[name], Exposed):
                setattr(self, name, value)
        plain = {name: value for name, value in traits.items() if not isinstance(self.traits()[name], Exposed)}
        super().__init__(**plain, _dom_classes=["kjma-part", self._class])
        with changing():
            if shared:
                self._shared, self._panel = shared, self._show(shared)
                self.children = (self._panel.box,)
            else:
                # anywidget gives up on a script that takes 2 s to load, so ours goes ahead of the slow figures.
                self._frames = frames = Frames(self._draw, LOCK, hear=self._hear, on_press=state.pressed)
                self._shared = Shared(frames.download, state)
                self._cover()
                self._panel = self._alone(self._show(self._shared))
                self._dom_classes += ("kjma", frames.scope)
                self.children = stylesheet(), self._panel.box, frames, Notice()
                self._shared.scales.x.observe(self._changed, ["min", "max"])
                self._begin(frames)
            self._note(list(self._told))
            state.listeners.append(self._changed)

    @cached_property
    def _told(self) -> dict[str, Any]:
        """What the observers last heard of each trait. No others need be worked out."""
        return {}

    def _note(self, names: list[str]) -> None:
        for name in names:
            self._told[name] = None
            if hasattr(self, "_state"):  # A subclass's `@observe` comes before `__init__`.
                with suppress(ValueError):
                    self._told[name] = getattr(self, name)

    def _show(self, shared: Shared) -> Panel[Any]:
        raise NotImplementedError

    def _alone(self, panel: Panel[Any]) -> Panel[Any]:
        return Alone(panel, self._shared)

    def _begin(self, frames: Frames) -> None:
        later(DRAW, frames.start)

    def _changed(self, _change: object = None) -> None:
        with changing():
            later(NOTIFY, self._tell)
            if self._frames:
                later(DRAW, self._frames.request)

    def _cover(self) -> None:
        self._shared.scales.cover(*self._state.axes)

    def _draw(self) -> None:
        if self.comm is not None:
            self._cover()
            with quietly():  # The panels have their own ways to warn.
                self._panel.refresh()

    def _hear(self, event: dict[str, Any]) -> None:
        assert self._frames
        try:
            self._frames.readout = pointer.hear(event)
        except Exception as error:
            self._state.error = explain(error)

    def observe(self, handler: Any, names: Any = All, type: Any = "change") -> None:
        """Call `handler` with each change to these traits, as for any widget."""
        for name, trait in self.traits().items():
            wanted = names is All or name in ([names] if isinstance(names, str) else names)
            if wanted and isinstance(trait, Exposed) and name not in self._told:
                self._note([name])
        super().observe(Handler.of(handler), names, type)

    def _tell(self) -> None:
        for name in list(self._told):
            try:
                old, new = self._told[name], getattr(self, name)
            except ValueError as error:  # A design without a program stays, so that it can be mended or undone.
                self._state.error = str(error)
                continue
            if not same(old, new):
                self._told[name] = new
                later(NOTIFY, self._tell)  # For the other traits, even if this one's observer fails.
                self.notify_change(Bunch(name=name, old=old, new=new, owner=self, type="change"))
                return

    def close(self) -> None:
        """Stop any running job and free the widgets. The traits can still be read."""
        if getattr(self, "comm", None) is None:
            return
        with changing():
            with suppress(ValueError):
                self._state.listeners.remove(self._changed)
            for job in self._state.jobs:
                job.close()
            parts = [self.children, self.layout, vars(self._shared.scales) if self._frames else ()]
            super().close()
            close_all(parts)
        for job in () if is_changing() else self._state.jobs:
            job.wait()

    def _repr_mimebundle_(self, **options: Any) -> Any:
        """The text is what shows where widgets do not, as in a terminal or on GitHub."""
        return (super()._repr_mimebundle_(**options) or {}) | {"text/plain": f"{self!r} {NEEDS}"}

    def __repr__(self) -> str:
        return f"<{type(self).__name__}>"


class Embedded(Panel[Any]):
    """A public widget inside a larger one, whose state includes its own and whose frames draw it."""

    def __init__(self, kind: type[Part[Any]], state: State, shared: Shared) -> None:
        super().__init__(state)
        self.box = self._part = kind.__new__(kind)
        Part.__init__(self._part, state, shared)

    def draw(self) -> None:
        self._part._panel.refresh()
