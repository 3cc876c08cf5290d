"""Redraws at the pace that the kernel, the link and the browser can take."""

import math
import threading
from collections import deque
from collections.abc import Callable
from itertools import count
from pathlib import Path
from statistics import median_low
from time import monotonic
from typing import Any
from uuid import uuid4

import anywidget
import ipywidgets as w
from IPython import get_ipython
from traitlets import Dict, Instance, Unicode

from .batch import Updates, gathering

Event = dict[str, Any]

_SCRIPTS = "export", "enlarge", "inactive", "keyboard", "trail", "pointer", "movie_scene", "movie", "frames"
_QUICKEST = 0.025  # Seconds between frames. More often would only heat the laptop.
_IDLE = 0.008  # Of a frame's time in the browser, about so much is a wait for the screen's next refresh.
_MOST_IN_FLIGHT = 12


class Pace:
    """How often frames can follow one another, and how many of them the round trip holds. All times are in seconds."""

    def __init__(self) -> None:
        self.trips: deque[float] = deque(maxlen=30)
        self.kernel: deque[float] = deque(maxlen=5)
        self.browser: deque[float] = deque(maxlen=5)

    @property
    def period(self) -> float:
        """That of the slower side. Medians pass over a compilation, or the building of a figure."""
        return max(_QUICKEST, median_low(self.kernel or [0]), median_low(self.browser or [0]) - _IDLE)

    @property
    def window(self) -> int:
        """One frame for each period of the shortest recent trip, and one in the making.

        With any more they would queue, which would lengthen the trips and so widen the window again.
        """
        return min(1 + max(math.ceil(min(self.trips, default=0) / self.period), 1), _MOST_IN_FLIGHT)


class _Carrier(w.Widget):
    """Takes frames to the page. anywidget drops every message for a script that took 2 s to load, as on a busy page."""

    frame = Dict().tag(sync=True)


class Frames(anywidget.AnyWidget):
    """Calls `draw` when asked to, but no faster than the page shows the result, and not at all while none shows it.

    Redrawing on every event, or on a timer, lets frames queue up and trail seconds behind the hand. Waiting for each
    frame to be acknowledged makes the pace that of the network. So a window of frames may be in flight, and requests
    made while it is full become a single later frame. A frame is one message each way: the browser's acknowledgement
    carries what the pointer has done since, for `hear`. A page with no view of the widget stays silent, so the window
    fills and drawing stops. Outside a kernel, every request is drawn at once.

    `on_press` is called before each new press of the pointer or a key has changed a control. It, `draw` and `hear`
    are called with `lock` held.
    """

    _esm = "\n".join(Path(__file__).with_name(f"{name}.js").read_text(encoding="utf-8") for name in _SCRIPTS)

    carrier = Instance(_Carrier, ()).tag(sync=True, **w.widget_serialization)
    frame = Dict(help="In place of the carrier's, for a page that cannot reach other widgets.").tag(sync=True)
    scope = Unicode(help="The CSS class of the boxes whose figures this widget serves.").tag(sync=True)

    def __init__(
        self,
        draw: Callable[[], None],
        lock: threading.RLock,
        paced: bool | None = None,
        hear: Callable[[Event], None] = lambda _event: None,
        on_press: Callable[[], None] = lambda: None,
    ) -> None:
        super().__init__(scope=f"kjma-of-{uuid4().hex}", _dom_classes=["kjma-absent"])
        self.readout = ""
        self._draw, self._lock, self._hear, self._on_press = draw, lock, hear, on_press
        self._paced = hasattr(get_ipython(), "kernel") if paced is None else paced
        self._pace, self._numbers = Pace(), count(1)
        self._in_flight: dict[int, float] = {}  # When each frame was sent.
        self._heard: dict[str, int] = {}  # The number of the last message from each page.
        self._hearing = 0.0  # The time spent on events since the last frame.
        self._wanted = self._busy = self._shown = self._batching = False
        self.on_msg(self._acknowledged)

    def start(self) -> None:
        """Draw now, whatever is in flight, and whether or not a page shows it yet."""
        with self._lock:
            self._wanted = True
            if not self._busy:
                self._send_frame()
            self._catch_up()

    def request(self, _change: object = None) -> None:
        """Draw now, or as soon as there is room. Any thread may ask."""
        with self._lock:
            self._wanted = True
            self._catch_up()

    def download(self, name: str, content: bytes) -> None:
        """Have the browser save a file."""
        self._channel.send({"download": name}, [content])

    @property
    def _channel(self) -> w.Widget:
        return self.carrier if self._batching else self

    def _has_room(self) -> bool:
        return not self._paced or (self._shown and len(self._in_flight) < self._pace.window)

    def _catch_up(self) -> None:
        while self._wanted and not self._busy and self._has_room():
            self._send_frame()

    def _send_frame(self) -> None:
        self._wanted, self._busy = False, True
        updates: Updates = []
        began, pace, number = monotonic(), self._pace, next(self._numbers)
        try:
            with gathering(updates if self._batching else None):
                self._draw()
        finally:
            self._busy = False
            if self._paced:
                timing = {"period": 1000 * pace.period, "window": pace.window, "heard": dict(self._heard)}
                self._channel.frame = {"number": number, "updates": updates, "readout": self.readout} | timing
                self._in_flight[number] = now = monotonic()
                pace.kernel.append(now - began + self._hearing)
                self._hearing = 0.0

    def _acknowledged(self, _widget: object, message: dict[str, Any], _buffers: object) -> None:
        arrived = monotonic()
        with self._lock:
            if self.comm is None:
                return
            if (sent := self._in_flight.get(message["taken"])) is not None:
                self._pace.trips.append(max(arrived - sent - message["held"] / 1000, 0))
                self._pace.browser.append(message["cost"] / 1000)
            taken = math.inf if message["new"] else message["taken"]  # A new view may follow a page that is gone.
            self._in_flight = {number: at for number, at in self._in_flight.items() if number > taken}
            self._shown = self._busy = True
            self._wanted |= message["new"]
            self._batching, self._heard[message["page"]] = message["batching"], message["number"]
            try:
                for event in message["events"]:
                    if event["kind"] == "press":
                        self._on_press()
                    else:
                        self._wanted = True  # The browser waits to be answered.
                        self._hear(event)
            finally:
                self._busy = False
                self._hearing += monotonic() - arrived
                self._catch_up()
