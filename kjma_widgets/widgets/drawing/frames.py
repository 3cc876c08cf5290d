"""Redraws at the pace the browser can take."""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
from IPython import get_ipython
from traitlets import Int


class Frames(anywidget.AnyWidget):
    """Keeps one frame in flight. Requests made while the browser is drawing become a single later frame.

    Redrawing on every event, or on a timer, lets frames queue up and trail seconds behind the hand. Outside a kernel
    there is no browser to wait for, so every request is drawn at once.
    """

    _esm = Path(__file__).with_name("frames.js").read_text(encoding="utf-8")

    sent = Int(0).tag(sync=True)

    def __init__(self, draw: Callable[[], None], lock: threading.RLock, paced: bool | None = None) -> None:
        super().__init__(_dom_classes=["kjma-absent"])
        self._draw, self._lock = draw, lock
        self._paced = hasattr(get_ipython(), "kernel") if paced is None else paced
        self._waiting, self._wanted = self._paced, False
        self.on_msg(self._acknowledged)

    def start(self) -> None:
        """Draw now, whatever is in flight. A paced widget draws nothing before this."""
        with self._lock:
            self._waiting = False
            self.request()

    def request(self, _change: object = None) -> None:
        with self._lock:
            self._wanted = True
            while self._wanted and not self._waiting:
                self._wanted, self._waiting = False, True
                try:
                    self._draw()
                finally:
                    self.sent += 1
                    self._waiting = self._paced

    def _acknowledged(self, _widget: object, content: dict[str, Any], _buffers: object) -> None:
        with self._lock:
            if content.get("drawn") == self.sent and self.comm is not None:
                self._waiting = False
                if self._wanted:
                    self.request()
