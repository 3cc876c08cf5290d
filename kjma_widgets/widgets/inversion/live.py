"""When a job that follows the hand gives up on inputs that have changed."""

import threading
import time

REST = 0.25  # Seconds for which the inputs must hold still before more than a quick fit is made.
_PATIENCE = 1.0  # Seconds.


class GivingUp(threading.Event):
    """Set once the user cancels, or the inputs are `outdated`.

    A `patient` one lets a short fit end all the same, or none would ever end while the hand moves.
    """

    def __init__(self, cancel: threading.Event, outdated: threading.Event, patient: bool = False) -> None:
        super().__init__()
        self._cancel, self._outdated, self._due = cancel, outdated, time.monotonic() + _PATIENCE * patient

    def is_set(self) -> bool:
        return self._cancel.is_set() or (self._outdated.is_set() and time.monotonic() >= self._due)
