"""Gathers a frame's updates into one message. JupyterLab spends longer on each message than on drawing it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import ipywidgets as w

from .elements import Unstyled

Updates = list[tuple[str, dict[str, Any]]]

_updates: ContextVar[Updates | None] = ContextVar("updates", default=None)


@contextmanager
def gathering(updates: Updates | None) -> Iterator[None]:
    """Append this thread's changes to `Batched` widgets to a list, as (model, state), instead of sending them."""
    token = _updates.set(updates)
    try:
        yield
    finally:
        _updates.reset(token)


class Batched(w.Widget):
    """A widget that the user cannot change, and whose updates can therefore wait for the end of the frame."""

    def send_state(self, key: Any = None) -> None:
        updates = _updates.get()
        if updates is None or self.comm is None:
            super().send_state(key)
        elif state := self.get_state(key):
            updates.append((self.model_id, state))


class Markup(Batched, Unstyled, w.HTML):
    pass
