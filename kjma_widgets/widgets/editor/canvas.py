"""The design and its history: all that changes it other than the pointer."""

from dataclasses import replace
from typing import Any

import xarray as xr
from traitlets import Instance, Unicode

from ... import _checks
from ...inference.priors.gaussian_process import Prior
from ...theory.design.design import Design
from ...theory.speed import steady_speed
from ..changes import changing
from ..state import State
from .history import History
from .presets import PRESETS, two_cell_types


def _cut_off(old: Design, new: Design) -> str:
    """What a change of grid has taken away, in words."""
    (start, stop), lost = new.extent, []
    if start > old.extent[0] or stop < old.extent[1]:
        origins = [origin for design in (old, old.second) if design for origin in design.origins]
        count = sum(not start <= origin.position <= stop for origin in origins)
        among = f", with {count} origin{'s' * (count > 1)}" if count else ""
        lost.append(f"all outside {start:,g} to {stop:,g} kb{among}")
    if new.duration < old.duration:
        lost.append(f"all after {new.duration:g} min")
    return f"This cut off {' and '.join(lost)}. Undo brings it back." if lost else ""


class Canvas(State):
    design = Instance(Design)
    notice = Unicode(help="What the user should know of the last change.")

    def __init__(self, design: Design) -> None:
        super().__init__()
        self._history, self._draws = History(), 0
        self.design = design

    def adopt(self, design: Design, gesture: object = None, notice: str = "") -> None:
        """Replace the design, in a way that can be undone. Successive changes by one gesture are undone together."""
        self._history.record(self.design, gesture)
        self._show(design, notice)

    def _show(self, design: Design, notice: str = "") -> None:
        with changing():
            self.design, self.notice, self.error = design, notice, ""

    def pressed(self) -> None:
        self._history.end_gesture()

    def forget(self) -> None:
        self._history = History()

    def remember(self, design: Design, notice: str) -> None:
        """Put a design where Undo will find it."""
        self._history.record(design)
        self.notice = notice

    @property
    def can_undo(self) -> bool:
        return bool(self._history.past)

    @property
    def can_redo(self) -> bool:
        return bool(self._history.future)

    def undo(self) -> None:
        self._show(self._history.undo(self.design))

    def redo(self) -> None:
        self._show(self._history.redo(self.design))

    # The chromosome

    @property
    def v(self) -> float:
        return self.design.v

    @v.setter
    def v(self, v: float) -> None:
        if (v := _checks.number("v", v)) != self.v:
            self.adopt(replace(self.design, v=v), "speed")

    @property
    def ends(self) -> str:
        return self.design.ends

    @ends.setter
    def ends(self, ends: str) -> None:
        if (design := self.design.with_ends(ends)) is not self.design:
            self.adopt(design)

    def set_speeds(self, speeds: Any) -> None:
        """v(x), of which the fastest becomes the design's fork speed."""
        rate = self.design.rate
        values = steady_speed(speeds, rate.t.values, rate.x.values, "the workbench")
        self.adopt(replace(self.design, v=float(values.max())).with_pace(values / values.max()))

    @property
    def length(self) -> float:
        return self.design.length

    @length.setter
    def length(self, length: float) -> None:
        self._resize(length, self.duration)

    @property
    def duration(self) -> float:
        return self.design.duration

    @duration.setter
    def duration(self, duration: float) -> None:
        self._resize(self.length, duration)

    def _resize(self, length: float, duration: float) -> None:
        self.adopt(new := self.design.resized(length, duration), notice=_cut_off(self.design, new))

    # Starting afresh

    def load(self, rate: Any) -> None:
        """Replace the painting, and the origins too if given some. All else stays where it still fits."""
        new = Design.of(rate, self.v, self.ends)
        old = self.design.on_grid(new.rate.t.values, new.rate.x.values)
        origins = new.origins if isinstance(rate, xr.Dataset) else old.origins
        carried = self.design.origins or self.design.second or self.design.pace is not None
        new = replace(new, origins=origins, pace=old.pace, share=old.share).mixed_with(old.second)
        self.adopt(new, notice=_cut_off(self.design, new) if carried else "")

    def set_origins(self, origins: object) -> None:
        """Take what `point_origins` returned, or None for none. Without a background of its own, it keeps ours."""
        if origins is None:
            if self.design.origins:
                self.adopt(replace(self.design, origins=()))
        elif not isinstance(origins, xr.Dataset):
            raise ValueError(f"origins must be what kjma.point_origins returns, not a {type(origins).__name__}.")
        elif (given := Design.of(origins)).rate.values.any():
            self.load(origins)
        else:
            new = self.design.on_grid(given.rate.t.values, given.rate.x.values)
            self.adopt(replace(new, origins=given.origins), notice=_cut_off(replace(self.design, origins=()), new))

    def load_preset(self, name: str) -> None:
        """A second program stays, so that two presets can be mixed."""
        new, second = Design.of(PRESETS[name](), self.v, self.ends), self.design.second
        self.adopt(replace(new, share=self.share).mixed_with(second), notice=_cut_off(second, new) if second else "")

    def load_random(self) -> None:
        """A new draw each time. One decade, where the paper's prior has three, keeps it on the colour scale."""
        rate = self.design.rate
        prior = Prior(rate=3e-4, decades=1, length=15, duration=10)
        self.load(prior.draw(rate.t.values, rate.x.values, self._draws))
        self._draws += 1

    # Mixtures

    def keep_as_second(self) -> None:
        self.adopt(self.design.mixed_with(self.design))

    def drop_second(self) -> None:
        if self.design.second is not None:
            self.adopt(self.design.mixed_with(None))

    def swap_programs(self) -> None:
        """Put the second program under the brush. The population stays the same."""
        if (second := self.design.second) is not None:
            self.adopt(replace(second, share=round(1 - self.share, 10)).mixed_with(self.design))

    def load_mixture(self) -> None:
        first, second = (Design.of(rate, ends=self.ends) for rate in two_cell_types())
        self.adopt(first.mixed_with(second))

    @property
    def share(self) -> float:
        return self.design.share

    @share.setter
    def share(self, share: float) -> None:
        self.adopt(replace(self.design, share=share), "share")
