"""A grid of figures of a program: maps, profiles, and curves at the time shown."""

from collections.abc import Iterable
from functools import partial

import numpy as np
import xarray as xr

from ...theory.design.design import Design
from ..controls.panel import Panel, Shared
from ..drawing.colours import BLUE, GREY, ORANGE
from ..drawing.elements import box
from ..drawing.figures import CurveFigure, MapFigure
from ..drawing.marks import ceiling
from ..figures.cone import past_cone
from ..figures.rate_map import RATE_ABOUT, RATE_UNITS, decades
from .state import ProgramState

MAPS = {
    "unreplicated": ("Still uncopied", "share of cells", "s(x, t): the share of cells yet to copy this place."),
    "timing_density": ("Being copied", "per min", "P(x, t): how likely this place is to be copied at this time."),
    "forks_left": ("Forks moving left", "per kb", "ρ₋(x, t): the density of left-moving forks."),
    "forks_right": ("Forks moving right", "per kb", "ρ₊(x, t): the density of right-moving forks."),
    "initiations": ("Origins firing", "per kb per min", "Initiations: the rate, times the share still uncopied."),
    "terminations": ("Forks meeting", "per kb per min", "Terminations: where two forks meet and stop."),
}
PROFILES = {
    "mean_time": ("Mean time", "of copying", "time (min)", "T(x): when this place is copied, on average."),
    "polarity": ("Polarity", "left −1 … right +1", "polarity", "p(x): right-moving minus left-moving forks."),
    "initiation_profile": ("Initiations", "per cell cycle", "per kb", "ρ_init(x): origins fired, over all of S phase."),
    "termination_profile": ("Terminations", "per cell cycle", "per kb", "ρ_ter(x): forks met, over all of S phase."),
}
AT_TIME = {
    "unreplicated_at_time": ("Still uncopied", "share of cells", "s(x, t) at the chosen time."),
    "forks_at_time": ("Forks", "forks per kb", "ρ₋(x, t) and ρ₊(x, t) at the chosen time."),
}
_CURVES = {
    "unreplicated_at_time": {"unreplicated": GREY},
    "forks_at_time": {"forks_left": ORANGE, "forks_right": BLUE},
}
_KEYS = {"forks_left": "moving left", "forks_right": "moving right"}
FIELDS = ("rate", *MAPS, *PROFILES, *AT_TIME)


class FieldGrid(Panel[ProgramState]):
    def __init__(self, state: ProgramState, shared: Shared, names: Iterable[str], classes: str) -> None:
        super().__init__(state)
        self._shared, scales, figures = shared, shared.scales, list[MapFigure | CurveFigure]()
        self._maps, self._along = dict[str, MapFigure](), dict[str, CurveFigure]()
        for name in names:
            if name in PROFILES:
                figure = self._along[name] = CurveFigure(scales.x, *PROFILES[name][2:])
                figure.retitle(*PROFILES[name][:2])
                figure.curves(colors=[BLUE])
            elif name in AT_TIME:
                figure = self._along[name] = CurveFigure(scales.x, *AT_TIME[name][1:])
                for colour in _CURVES[name].values():
                    figure.curves(colors=[colour], fill="bottom", fill_opacities=[0.2])
            else:
                words = MAPS.get(name, ("Initiation rate", RATE_UNITS, RATE_ABOUT))
                self._maps[name] = MapFigure(scales.x, scales.t, *words, rate=name == "rate")
                self._maps[name].overlay(*shared.cone)
                self._maps[name].sheet.on_point = partial(setattr, state, "pointed")
            figures.append(self._maps.get(name) or self._along[name])
        self.box = box(f"kjma-grid {classes}", *(figure.box for figure in figures))

    def draw(self) -> None:
        state, design = self.state, self.state.design
        if self.changed("program", design):
            self._draw_program(design.program if design else None)
        if self.changed("time", design, state.minute) and design:
            self._draw_time(design.program)
        time = state.minute if state.ruled and design else None
        if self.changed("cursor", time, design and design.extent):
            for figure in self._maps.values():
                figure.point_at(time)
        if self._maps and self.changed("cone", state.pointed, state.pointed and design):
            self._draw_cone(design)

    def _draw_program(self, program: xr.Dataset | None) -> None:
        for name, one in self._maps.items():
            if program is None:
                one.clear()
            elif name == "rate":
                one.show_log(program.rate, decades(program.rate))
            else:
                one.show(program[name])
        for name, figure in self._along.items():
            if program is None:
                for curve in figure.figure.marks:
                    curve.visible = False
            elif name in PROFILES:
                values = program[name].values
                figure.cover(*((-1.05, 1.05) if name == "polarity" else (0, ceiling(1.02 * np.max(values)))))
                figure.figure.marks[0].show(program.x.values, values)
            else:
                top = ceiling(max(program[variable].values.max() for variable in _CURVES[name]))
                figure.cover(0, 1.02 * top)

    def _draw_time(self, program: xr.Dataset) -> None:
        t = program.t.values
        row = np.abs(t - self.state.minute).argmin()
        for name in AT_TIME.keys() & self._along.keys():
            legend = {_KEYS[variable]: colour for variable, colour in _CURVES[name].items() if variable in _KEYS}
            self._along[name].retitle(AT_TIME[name][0], f"at {t[row]:.1f} min", legend)
            for variable, curve in zip(_CURVES[name], self._along[name].figure.marks, strict=True):
                curve.show(program.x.values, program[variable].values[row])

    def _draw_cone(self, design: Design | None) -> None:
        at = self.state.pointed
        for line in self._shared.cone:
            if at is None or design is None or not design.extent[0] <= at[0] <= design.extent[1]:
                line.visible = False
            else:
                line.show(*past_cone(at[0], at[1], design.speed, design.ends, design.extent))
