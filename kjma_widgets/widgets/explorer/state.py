"""What an explorer shows: a place in a fitted genome, and the origins there."""

from typing import Any

import numpy as np
import pandas as pd
from traitlets import Unicode

from ...formats.bins import edges
from ...results.fit import Fit
from ...results.genome import Genome, genome_of
from ...results.posterior import Posterior
from ...results.summary import Summary
from ..state import State
from .changes import Changes
from .overlays import Overlays, opened

SCOPES = ("in view", "on this chromosome", "in the genome")


class ExplorerState(State):
    scope, tab = Unicode(SCOPES[1]), Unicode("Origins")

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.changes, self.overlays = self.include(Changes()), Overlays()
        self.order, self.chrom = ("kb", False), ""  # The column that sorts the table, and whether it descends.
        self.picked: int | None = None  # A row of `origins`.
        self.set_result(result)

    def set_result(self, result: Any) -> None:
        """The place in view is kept, if the new result has it."""
        result, region = opened(result, "result"), self.region if self.chrom else None
        self.overlays = Overlays().plus(self.overlays.given, [*result])
        self.result, self.chrom, table = result, "", result.origins
        ranks = table.chrom.map({name: rank for rank, name in enumerate(result)})
        self.origins = table.iloc[np.lexsort((table.start, ranks))]
        self.positions = (self.origins.start + self.origins.end) / 2000
        try:
            self.set_region(region)
        except ValueError:
            self.set_region(None)

    def set_overlay(self, overlay: Any) -> None:
        self.overlays = Overlays().plus(overlay, [*self.result])
        self.touch()

    def add_overlay(self, more: Any) -> None:
        self.overlays = self.overlays.plus(more, [*self.result])
        self.touch()

    @property
    def genome(self) -> Genome:
        return genome_of(self.result)

    @property
    def summary(self) -> Summary:
        return self.genome.chromosomes[self.chrom].summary

    @property
    def chromosome(self) -> tuple[Fit | Posterior, Summary, str]:
        """The one in view. Only it is held in memory."""
        own = self.genome.chromosomes[self.chrom]
        return self.latest("opened", own.open, id(own), self.result), own.summary, self.chrom

    def extent(self, chrom: str) -> tuple[float, float]:
        own = self.genome.chromosomes[chrom]
        low, high = edges(own.x, own.length)[[0, -1]] / 1000
        return float(low), float(high)

    @property
    def axes(self) -> tuple[tuple[float, float], float]:
        return self.extent(self.chrom), self.result.settings.until

    @property
    def region(self) -> str:
        if self.view == self.extent(self.chrom):
            return self.chrom
        return f"{self.chrom}:{1000 * self.view[0]:,.0f}-{1000 * self.view[1]:,.0f}"

    def set_region(self, text: str | None) -> None:
        chrom, start, end = self.genome.locate(text)
        self.show(chrom, start / 1000, end / 1000)
        named = self.origins["name"].str.casefold() == (text or "").strip().casefold()
        self.picked = next(iter(self.origins.index[named & (self.origins.chrom == chrom)]), None)

    def show(self, chrom: str, low: float, high: float) -> None:
        """In kb. An origin stays picked for as long as it is in view."""
        if chrom != self.chrom:
            self.changes.clear()
            self.picked = None
        self.chrom, self.view = chrom, (float(low), float(high))
        if self.picked is not None and not low <= self.positions[self.picked] <= high:
            self.picked = None
        self.touch()

    def centre_on(self, chrom: str, place: float, width: float) -> None:
        first, last = self.extent(chrom)
        low = max(min(place - width / 2, last - width), first)
        self.show(chrom, low, min(low + width, last))

    def pick(self, row: int) -> None:
        """Go to an origin, as near as the view is now or as its forks can reach."""
        settings, chrom = self.result.settings, self.origins.chrom[row]
        self.centre_on(chrom, self.positions[row], min(self.view[1] - self.view[0], settings.v * settings.until))
        self.picked = row

    def pick_near(self, place: float) -> None:
        """The origin under the pointer, or none."""
        apart = (self.positions[self.in_view.index] - place).abs()
        near = len(apart) and apart.min() <= 0.02 * (self.view[1] - self.view[0])
        self.picked = apart.idxmin() if near else None
        self.touch()

    @property
    def on_chromosome(self) -> pd.DataFrame:
        return self.latest("calls", lambda: self.origins[self.origins.chrom == self.chrom], self.result, self.chrom)

    @property
    def in_view(self) -> pd.DataFrame:
        own = self.on_chromosome
        return own[self.positions[own.index].between(*self.view)]

    @property
    def selected(self) -> pd.DataFrame:
        """The same object for the same rows, so that observers hear only of changes."""
        rows = self.in_view.index.tolist() if self.picked is None else [self.picked]
        return self.latest("selected", lambda: self.origins.loc[rows], self.result, rows)

    def scale_picked(self, factor: float) -> None:
        """Multiply its rate again. A factor of 1 restores it."""
        name, changes = self.origins["name"][self.picked], self.changes
        factor *= 1 if factor == 1 else changes.factors.get(name) or 1
        changes.change(self.chromosome, changes.factors | {name: factor}, changes.typed_speed)
