"""The traits of a public widget, whose values live in its state."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any

from traitlets import TraitError, TraitType, link

from .changes import NOTIFY, catch_up, changing


class Exposed(TraitType[Any, Any]):
    """An attribute of the widget's state, by its dotted name. Without a function to `write` it, it is read-only.

    A plain trait compares values with ``==``, under which any two Datasets pass for equal and nobody is told.
    """

    def __init__(self, path: str, write: Callable[[Any, Any], object] | None = None, *, help: str) -> None:
        super().__init__(read_only=write is None, help=help)
        self._read, self._write = attrgetter(path), write

    def get(self, obj: Any, cls: Any = None) -> Any:
        with changing():
            return self._read(obj._state)

    def set(self, obj: Any, value: Any) -> None:
        if self._write is not None:
            with changing():
                self._write(obj._state, value)
                obj._state.error = ""
                catch_up(NOTIFY)  # Observers hear at once, even in the midst of another change, as a slider's do.


def same(old: Any, new: Any) -> bool:
    return old is new or (isinstance(new, float | int | str | tuple) and type(old) is type(new) and old == new)


class Handler:
    """An observer. A two-way `link` ends by comparing the value with itself, which xarray objects cannot do."""

    def __init__(self, handler: Any) -> None:
        self._handler = handler

    @classmethod
    def of(cls, handler: Any) -> Any:
        return cls(handler) if isinstance(getattr(handler, "__self__", None), link) else handler

    def __call__(self, change: Any) -> None:
        try:
            self._handler(change)
        except (TraitError, ValueError) as error:
            compared = str(error).startswith(("Broken link", "The truth value"))
            if not (compared and getattr(change.owner, change.name) is change.new):
                raise

    def __eq__(self, other: object) -> bool:
        return other == self._handler
