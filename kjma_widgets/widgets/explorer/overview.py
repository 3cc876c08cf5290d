"""The chromosomes at a glance, coloured by their timing. A click goes there."""

from html import escape

import numpy as np

from ...plotting.canvas import View
from ...plotting.style import length_unit
from ..controls.panel import Panel
from ..drawing.colours import png_url
from ..drawing.elements import box
from ..drawing.pointer import Clickable
from .state import ExplorerState


def length(kb: float) -> str:
    unit, scale = length_unit(kb)
    return f"{kb / scale:,.{0 if kb / scale >= 100 else 1}f} {unit}"


class Overview(Panel[ExplorerState]):
    def __init__(self, state: ExplorerState) -> None:
        super().__init__(state)
        self._genome, self._chromosome = Clickable("kjma-genome", self._open), Clickable("kjma-ideogram", self._move)
        self.box = box("kjma-controls", self._genome, self._chromosome)

    def _open(self, chrom: str, _across: float) -> None:
        with self.state.action():
            self.state.set_region(chrom)

    def _move(self, chrom: str, across: float) -> None:
        with self.state.action():
            (first, last), (low, high) = self.state.extent(chrom), self.state.view
            width = high - low if high - low < last - first else (last - first) / 5
            self.state.centre_on(chrom, first + across * (last - first), width)

    def _strip(self, chrom: str, columns: int) -> str:
        """The style that paints a chromosome's Trep."""
        state, fitted = self.state, self.state.genome.fitted
        early, late = state.latest(
            "times",
            lambda: np.quantile(np.hstack([one.summary.profiles.trep for one in fitted.values()]), [0.02, 0.98]),
            state.result,
        )
        profiles = fitted[chrom].summary.profiles
        _, trep = View(columns=columns).of(profiles.x.values, profiles.trep.values)
        return f"background-image:url({png_url('time', (trep[None] - early) / (late - early + 1e-9)).decode()})"

    def _button(self, chrom: str) -> str:
        first, last = self.state.extent(chrom)
        short = chrom.removeprefix("chr") if len(self.state.result) > 6 else chrom
        return (
            f'<button data-pick="{escape(chrom)}" title="{escape(chrom)}, {length(last - first)}" '
            f'aria-pressed="{str(chrom == self.state.chrom).lower()}" style="flex-grow:{last - first:.0f}">'
            f'<i style="{self._strip(chrom, 120)}"></i>{escape(short)}</button>'
        )

    def draw(self) -> None:
        state = self.state
        if self.changed("genome", state.result, state.chrom):
            self._genome.write("".join(map(self._button, state.result)))
            self._painted = self._strip(state.chrom, 900)
        (first, last), (low, high) = state.extent(state.chrom), state.view
        window = f"left:{(low - first) / (last - first):.2%};width:{(high - low) / (last - first):.2%}"
        self._chromosome.write(
            f'<button data-pick="{escape(state.chrom)}" aria-label="Move along {escape(state.chrom)}" '
            f'style="{self._painted}"><i style="{window}"></i></button><p '
            f'class="kjma-note"><b>{escape(state.chrom)}</b>: '
            f"{length(high - low)} of {length(last - first)} in view. Purple is early, and yellow late.</p>"
        )
