"""A slider with a box to type in. ipywidgets' own readout takes "60%" for 60, and rounds what is typed to a step."""

import math
from typing import Any

import ipywidgets as w

Span = tuple[float, float]

_BEYOND = 1000  # How many times past its ends. Much farther, and a map or a run would never be finished.


class Slider(w.Box):
    """`span` is (lowest, highest, step), in powers of ten if `log`. With `beyond`, more may be typed than slid to."""

    def __init__(
        self,
        label: str,
        tooltip: str,
        span: tuple[float, float, float],
        *,
        whole: bool = False,
        percent: bool = False,
        log: bool = False,
        beyond: bool = False,
    ) -> None:
        self._span: Span = span[0], span[1]
        self._whole, self._percent, self._log, self._beyond = whole, percent, log, beyond or log
        kind = w.FloatLogSlider if log else w.IntSlider if whole else w.FloatSlider
        self.handle = kind(min=span[0], max=span[1], step=span[2], description=label, tooltip=tooltip, readout=False)
        self.text = w.Text(description="Type a value", tooltip=label, continuous_update=False)
        super().__init__([self.handle, self.text], _dom_classes=["kjma-slider"])

    def enable(self, enabled: bool) -> None:
        self.handle.disabled = self.text.disabled = not enabled

    def _shown(self, value: float) -> str:
        value *= 100 if self._percent else 1
        digits = f"{value:.7g}" if abs(value) >= 100 else f"{value:.3g}" if value < 0.01 else f"{value:.5g}"
        return digits + "%" * self._percent

    def put(self, value: float, span: Span | None = None, step: float | None = None) -> None:
        """Show a value. The span is stretched if the value lies beyond it."""
        handle, self._span, self.text.value = self.handle, span or self._span, self._shown(value)
        place = math.log10(value := value or 10.0 ** self._span[0]) if self._log else value
        low, high = span or (handle.min, handle.max)
        wanted = min(low, place), max(high, place), step or handle.step, value
        if wanted[:3] != (handle.min, handle.max, handle.step) or value not in (handle.value, self._tidy(handle.value)):
            # While it updates continuously, a slider sends back what it is told, rounded and late, as if from the user.
            with handle.hold_sync(), handle.hold_trait_notifications():
                handle.continuous_update = False
                handle.min, handle.max, handle.step, handle.value = wanted
            handle.continuous_update = True

    def _tidy(self, value: float) -> float:
        """A browser reports 3 as 3.0000000000000004, which must not make results stale or litter a script."""
        return value if self._whole else float(f"{value:.{2 if self._log else 10}g}")

    def slid(self, change: Any) -> float | None:
        """The value slid to; or None if the handle has only snapped to its steps, as it does on first being shown."""
        moved = math.log10(change.new / change.old) if self._log else change.new - change.old
        return None if abs(moved) <= 0.501 * self.handle.step else self._tidy(change.new)

    def typed(self, text: str) -> float:
        """A share may be typed as 60%, 60 or 0.6."""
        words = text.strip().replace("−", "-")
        try:
            value = float(words.removesuffix("%") if self._percent else words)
        except ValueError:
            value = math.nan
        if self._percent and (words.endswith("%") or value > 1 or "." not in words):
            value = float(f"{value / 100:.10g}")
        low, high = (10.0**end for end in self._span) if self._log else self._span
        if self._beyond:
            low, high = (1 if self._whole else float(f"{low / _BEYOND:.3g}")), float(f"{high * _BEYOND:.3g}")
        if not low <= value <= high or (self._whole and value % 1):
            wanted = f"{'whole ' * self._whole}number from {self._shown(low)} to {self._shown(high)}"
            raise ValueError(f'{self.handle.description}: type a {wanted}, not "{text}".')
        return int(value) if self._whole else value
