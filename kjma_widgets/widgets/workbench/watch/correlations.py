"""The state of the views on correlations: a pair of points, and the test for clustering."""

import math
import threading
from dataclasses import dataclass

import xarray as xr
from traitlets import Float, Instance, Int

from ....theory.clustering import Clustering, clustering_test
from ....theory.correlations import joint_initiations, joint_timing, joint_unreplicated, timing_correlation
from ....theory.design.design import Design
from ....theory.simulation import simulate
from ...drawing.pointer import Point
from ...editor.canvas import Canvas
from ...editor.state import tidy
from ...jobs import Report, stretch
from ...state import State

_SNAP = 0.015  # How near a point origin a point jumps onto it, as a share of the view.


@dataclass(frozen=True)
class Trial:
    """The arguments of the two simulations that are tested."""

    cells: int
    seed: int
    trigger: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Tested:
    design: Design
    trial: Trial
    independent: Clustering
    triggered: Clustering


class Pair(State):
    picked = Instance(tuple, allow_none=True, help="The two points, in kb and minutes, once they have been moved.")

    def __init__(self, canvas: Canvas) -> None:
        super().__init__()
        self._canvas, self._held = canvas, 0

    @property
    def points(self) -> tuple[Point, Point]:
        (start, stop), length, duration = (
            self._canvas.design.extent,
            self._canvas.design.length,
            self._canvas.design.duration,
        )
        if self.picked and all(start <= x <= stop and t <= duration for x, t in self.picked):
            return self.picked[0], self.picked[1]
        x, gap = (
            start + 0.25 * length,
            0.15 * min(length, self._canvas.design.v * duration),
        )  # So that their cones overlap.
        view = min(length, self._canvas.design.v * duration), duration
        return self._point((x, 0.3 * duration), view), self._point((x + gap, 0.38 * duration), view)

    def move(self, to: Point, view: Point, begin: bool) -> None:
        """Move the point that was nearest when the drag began, on a map that shows this many kb and minutes."""
        points = list(self.points)
        if begin:
            distances = [math.hypot((x - to[0]) / view[0], (t - to[1]) / view[1]) for x, t in points]
            self._held = distances.index(min(distances))
        points[self._held] = self._point(to, view)
        self.picked = tuple(points)

    def _point(self, at: Point, view: Point) -> Point:
        near = [
            origin.position for origin in self._canvas.design.origins if abs(origin.position - at[0]) < _SNAP * view[0]
        ]
        x = min(
            near, key=lambda position: abs(position - at[0]), default=tidy(at[0], view[0], self._canvas.design.extent)
        )
        return x, tidy(at[1], view[1], (0, self._canvas.design.duration))

    def figures(self) -> dict[str, tuple[float, ...]]:
        """The unreplicated fraction and the initiation density: at the first point, at the second, and at both."""
        (a, b), design = self.points, self._canvas.design
        return {
            name: tuple(joint(design.source, points, design.speed, design.ends) for points in ([a], [b], [a, b]))
            for name, joint in (("unreplicated", joint_unreplicated), ("initiations", joint_initiations))
        }

    @property
    def correlation(self) -> xr.DataArray:
        """Of the timing everywhere with that at the first point."""
        design, x = self._canvas.design, self.points[0][0]
        return self.latest(
            "correlation", lambda: timing_correlation(design.source, x, design.speed, design.ends), design, x
        )

    @property
    def joint_timing(self) -> xr.DataArray:
        design, (a, _), (b, _) = self._canvas.design, *self.points
        return self.latest("joint", lambda: joint_timing(design.source, a, b, design.speed, design.ends), design, a, b)


class Trials(State):
    trigger_strength = Float(5.0, min=0)
    trigger_reach = Float(10.0, min=0.1, help="In kb.")
    cells = Int(500, min=2)
    seed = Int(0, min=0)
    tested = Instance(Tested, allow_none=True)

    def __init__(self, canvas: Canvas) -> None:
        super().__init__()
        self._canvas, self.testing = canvas, self.job()

    @property
    def trial(self) -> Trial:
        return Trial(self.cells, self.seed, (self.trigger_strength, self.trigger_reach))

    @property
    def stale(self) -> str:
        if self.tested is None:
            return ""
        if not self.tested.design.matches(self._canvas.design):
            return "the design has changed"
        return "" if self.tested.trial == self.trial else "the settings have changed"

    def start(self) -> None:
        """Test independent and triggered cells. If that would only repeat the last test, take new cells."""
        if self.testing.status.busy:
            return
        if self.tested and not self.stale:
            self.seed += 1
        design, trial = self._canvas.design, self.trial

        def test(trigger: tuple[float, float] | None, report: Report) -> Clustering:
            arguments = design.source, design.speed, trial.cells, trial.seed, design.ends
            cells = simulate(*arguments, trigger=trigger, progress=stretch(report, 0, 0.5))
            return clustering_test(cells, seed=trial.seed, within=trial.trigger[1], progress=stretch(report, 0.5, 1))

        def work(report: Report, cancel: threading.Event) -> Tested:
            def heed(fraction: float, text: str) -> None:
                if cancel.is_set():  # These calls have no other way to be stopped.
                    raise ValueError("Stopped.")
                report(fraction, text)

            return Tested(design, trial, test(None, stretch(heed, 0, 0.5)), test(trial.trigger, stretch(heed, 0.5, 1)))

        self.testing.start(work, lambda tested: setattr(self, "tested", tested))
