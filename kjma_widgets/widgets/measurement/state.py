"""The state of a measurement: synthetic experiments, and the user's own data."""

import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from traitlets import Bool, Enum, Float, Instance, Int, Unicode, observe, validate

from ... import _checks
from ..._checks import Array
from ...assays.base import Data
from ...assays.joint import chromosome_of, joined
from ...assays.noise.model import Noise
from ...formats import values as file_values
from ...results.fit import Fit
from ...results.posterior import Posterior
from ...theory.design.design import Design
from ..changes import changing
from ..controls.typed import numbers
from ..data import cut
from ..files import Files, Saved, Source
from ..jobs import Report, Status
from ..provenance import design_of
from ..state import State
from .experiments import Experiment, Kind, menu
from .record import Measured

# From the level and the width of a measured bin.
NOISE_MODELS: dict[str, Callable[[float, float], Noise]] = {
    "Independent": lambda sd, _kb: Noise(sd),
    "Correlated": lambda sd, kb: Noise(sd, correlation=5 * kb),
    "Relative": lambda sd, _kb: Noise(sd, relative=True),
    "With outliers": lambda sd, _kb: Noise(sd, tails=4),
    "With a bias per bin": lambda sd, _kb: Noise(sd, shared=sd),
}
NO_PROGRAM = "There is no program to measure. Set program to what kjma.forward returns, or link it to a RateEditor's."
_BLUR, _PULSE, _AVRAMI = 0.05, 0.05, 2.0
_REMEMBERED = "noise", "noise_seed", "merged_bins", "samples", "typed_times", "noise_model"  # For each kind.


class MeasureState(State):
    view = Enum(("Simulate", "Your files"), "Simulate")
    design = Instance(Design, allow_none=True)
    follows = Bool(False, help="Whether synthetic data follow the design and the settings unasked.")

    assay = Unicode(help="The title of one of `kinds`.")
    combine = Bool(False, help="Whether an experiment joins those of other kinds, rather than replacing them.")
    fractions = Int(16, min=2)
    combed_cells = Int(1000, min=1)
    samples = Int(9, min=2)
    typed_times = Unicode(help="Minutes to sample at, in place of evenly spaced ones.")
    merged_bins = Int(1, min=1, help="How many of the design's bins each measurement covers.")
    noise_model = Enum(tuple(NOISE_MODELS), "Independent")
    noise = Float(0.05, min=0)
    noise_seed = Int(0, min=0)

    files = Instance(Files, allow_none=True)
    file_times = Unicode(help="The minute of each file, where the names do not say.")
    file_values = Enum(("", *file_values.KINDS), "", help="What the files hold, where that cannot be told.")

    measured = Instance(Measured, allow_none=True)
    brought = Instance(Measured, allow_none=True, help="The user's own data, kept while experiments are run.")

    def __init__(self) -> None:
        super().__init__()
        self.reading = self.job()
        self.program: Any = None
        self.refusal = ""  # Why the data could not follow.
        self.kinds = menu()
        # Each kind starts from a seed of its own, or experiments that are fitted together would share their noise.
        self._by_kind = {
            name: self._remembered() | {"noise": kind.listed.noise, "noise_seed": 100 * k}
            for k, (name, kind) in enumerate(self.kinds.items())
        }
        self.assay = next(iter(self.kinds))

    def _remembered(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _REMEMBERED}

    @validate("assay")
    def _offered(self, proposal: Any) -> str:
        return _checks.choice("assay", proposal.value, tuple(self.kinds))

    @observe("assay")
    def _switch(self, change: Any) -> None:
        if change.old:
            self._by_kind[change.old] = self._remembered()
        for name, value in self._by_kind[change.new].items():
            setattr(self, name, value)

    def set_program(self, program: Any) -> None:
        self.design, self.program = design_of(program), program
        self.touch()

    def set_noise(self, noise: float) -> None:
        self.noise = _checks.number("noise", noise, zero=True)

    def set_seed(self, seed: int) -> None:
        self.noise_seed = _checks.count("seed", seed, 0)

    @property
    def value(self) -> Data | None:
        """The data, unless they are out of date."""
        return self.measured.data if self.measured and not self.data_stale else None

    @property
    def own(self) -> Measured | None:
        """The user's data, while they are the ones in use."""
        return self.measured if self.measured and self.measured.truth is None else None

    @property
    def truth(self) -> Design:
        if self.design is None:
            raise ValueError(NO_PROGRAM)
        return self.design

    @property
    def axes(self) -> tuple[tuple[float, float], float]:
        if self.own and self.own.extent:
            return self.own.extent, 60
        return (self.design.extent, self.design.duration) if self.design else super().axes

    @property
    def kind(self) -> Kind:
        return self.kinds[self.assay]

    @property
    def times(self) -> Array:
        if typed := numbers(self.typed_times, "Times"):
            return np.sort(typed)
        return np.linspace(self.truth.duration / 5, self.truth.duration, self.samples)

    @property
    def bin_width(self) -> float:
        """Of the design, in kb."""
        x = self.truth.rate.x.values
        return float(x[1] - x[0])

    @property
    def experiment(self) -> Experiment:
        """That of the kind chosen. S phase is the design's duration, and half of a growing culture's cycle."""
        kind, kb, duration = self.kind, self.merged_bins * self.bin_width, self.truth.duration
        if not kind.assay.positional:
            return Experiment(kind, None, self.noise_seed, {"cells": self.combed_cells})
        wanted: dict[str, tuple[bool, Any]] = {
            "s_phase": ("s_phase" in kind.uses, duration),
            "doubling": ("doubling" in kind.uses, 2 * duration),
            "fractions": (kind.has_fractions, self.fractions),
            "blur": ("blur" in kind.uses, _BLUR),
            "pulse": ("pulse" in kind.uses, _PULSE),
            "avrami": ("avrami" in kind.uses, _AVRAMI),
            "resolution": (self.merged_bins > 1, kb),
        }
        options = kind.options | {name: value for name, (needed, value) in wanted.items() if needed}
        model = NOISE_MODELS[self.noise_model if kind.assay.synchronous else "Independent"]
        times = {"times": tuple(self.times.tolist())} if kind.assay.synchronous else {}
        return Experiment(kind, model(self.noise, kb) if self.noise else None, self.noise_seed, times | options)

    @property
    def kinds_made(self) -> list[str]:
        return [asked.kind.title for asked in self.measured.experiments] if self.measured else []

    @property
    def adding(self) -> bool:
        """Whether the kind chosen is new beside synthetic data that are otherwise up to date."""
        made = self.measured
        return (
            bool(made and made.truth and self.design and made.truth.matches(self.design))
            and self.assay not in self.kinds_made
        )

    @property
    def experiments(self) -> tuple[Experiment, ...]:
        """All that `measure` would run."""
        made = self.measured
        if not (self.combine and made and made.truth):
            return (self.experiment,)
        kept = {asked.kind.title: asked.moved(made.truth, self.truth) for asked in made.experiments}
        return tuple((kept | {self.assay: self.experiment}).values())

    def measure(self) -> None:
        """Run the experiments. If that would only repeat the present data, move on to the next seed."""
        if self.measured and self.measured.truth and not self.data_stale:
            self.noise_seed += 1
        self._run()

    def settle(self) -> None:
        self.refusal = ""
        if self.follows and self.design and not self.own and (self.measured is None or self.data_stale):
            try:
                self._run()
            except ValueError as error:
                self.refusal = str(error)

    def _run(self) -> None:
        planned = self.experiments
        self._use(Measured(joined([asked.run(self.truth) for asked in planned]), self.truth, planned))

    @property
    def data_stale(self) -> str:
        """What has changed since the data were made, or nothing."""
        made = self.measured
        if made is None or made.truth is None:
            return ""
        if not (self.design and made.truth.matches(self.design)):
            return "the design has changed"
        try:
            same = made.experiments == self.experiments
        except ValueError:
            same = False
        return "" if same else "the experiment has changed"

    def set_data(self, data: Data) -> None:
        """Work on the user's own data."""
        self._bring(Source({Measured.of(data).chromosome: data}))

    def open_result(self, result: Fit | Posterior, path: str = "") -> None:
        """Work on the data of a saved result."""
        data = (saved := Saved(result, path)).fit.data
        self._bring(Source({chromosome_of(data): data}, saved=saved))
        self.reading.status = Status()

    def open_files(self, files: Files) -> None:
        """Read files in the background. Options typed for other files are dropped, since they would mislead."""
        if self.reading.status.busy:
            return
        if files.are_results:
            self.open_result(files.load(), files.paths[0])
            return
        if files != self.files:
            self.files, self.file_times, self.file_values = files, "", ""
        times, values = numbers(self.file_times, "Minutes") or None, self.file_values or None

        def work(report: Report, _cancel: threading.Event) -> Source:
            report(0.0, f"Reading {len(files.paths)} file(s)…")
            return files.read(times, values)

        self.reading.start(work, self._bring)

    def pick(self, chromosome: str, window: tuple[float, float] | None = None) -> None:
        """Work on one chromosome of the user's data, or on a window of it in kb."""
        source = self.brought.source if self.brought else None
        if source is None or chromosome not in source.chromosomes:
            raise ValueError(f"There is no chromosome called {chromosome!r} in your data.")
        whole = source.chromosomes[chromosome]
        if window and window[0] <= whole.x[0] and window[1] >= whole.x[-1]:
            window = None
        self._use(Measured(cut(whole, window), None, (), source, chromosome, window))

    def restore_data(self) -> None:
        if self.brought is not None:
            self._use(self.brought)

    def _bring(self, source: Source) -> None:
        name, data = next(iter(source.chromosomes.items()))
        self._use(Measured(cut(data, None), source=source, chromosome=name))

    def _use(self, made: Measured) -> None:
        with changing():
            self.measured = made
            if made.truth is None:
                self.brought, self.view = made, "Your files"
