"""What the states of all widgets have in common."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from traitlets import HasTraits

from .changes import NOTIFY, SETTLE, catch_up, changing, later
from .jobs import Job, explain

S = TypeVar("S", bound="State")
T = TypeVar("T")


class State(HasTraits):
    """What a widget knows and can do, with no drawing. A larger state `include`s smaller ones."""

    def __init__(self) -> None:
        super().__init__()
        self.listeners: list[Callable[[], None]] = []  # Told of every change, here or in an included state.
        self._jobs: list[Job] = []
        self._host: State | None = None
        self._parts: list[State] = []
        self._error = ""
        self._latest: dict[str, tuple[tuple[object, ...], Any]] = {}

    def include(self, part: S) -> S:
        part._host = self
        self._parts.append(part)
        return part

    @property
    def jobs(self) -> list[Job]:
        return self._jobs + [job for part in self._parts for job in part.jobs]

    def job(self) -> Job:
        self._jobs.append(made := Job())
        made.observe(lambda _change: self.touch(), "status")
        return made

    def notify_change(self, change: Any) -> None:
        with changing():
            self.touch()
            super().notify_change(change)

    def touch(self) -> None:
        """Say that something has changed."""
        with changing():
            later(SETTLE, self.settle)
            for listener in self.listeners:
                listener()
            if self._host:
                self._host.touch()

    def settle(self) -> None:
        """Work out what follows from a change, once it is whole."""

    def pressed(self) -> None:
        """The user has taken hold of a control, which ends the gesture before."""
        for part in self._parts:
            part.pressed()

    @property
    def axes(self) -> tuple[tuple[float, float], float]:
        """The kb and the minutes that figures should cover. With nothing to show, they are the paper's."""
        return (0, 100), 50

    @property
    def error(self) -> str:
        """Why the last action failed. Included states share their host's."""
        return self._host.error if self._host else self._error

    @error.setter
    def error(self, error: str) -> None:
        if self._host:
            self._host.error = error
        elif error != self._error:
            self._error = error
            self.touch()

    @contextmanager
    def action(self) -> Iterator[None]:
        """Wraps what the user does in the browser, where an exception would go unseen."""
        with changing():
            self.error = ""
            try:
                try:
                    yield
                finally:
                    self.touch()
                    catch_up(NOTIFY)
            except Exception as error:
                self.error = explain(error)

    def latest(self, name: str, work: Callable[[], T], *inputs: object) -> T:
        """The result of `work`, which is run again only when these inputs have changed."""
        if name not in self._latest or self._latest[name][0] != inputs:
            self._latest[name] = inputs, work()
        return self._latest[name][1]
