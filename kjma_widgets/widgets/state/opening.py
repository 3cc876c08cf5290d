"""Saved fits and posteriors, shown without being worked out again."""

import tempfile
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from ...assays.joint import positional
from ...inference.priors.base import origin_positions
from ...io.storage.loading import load
from ...results import convergence
from ...results.fit import Fit
from ...results.posterior import Posterior
from ...theory.design.design import Design
from ...theory.rates import as_rate
from ..jobs import Job, Report, Status
from .bands import FEWEST, Bands
from .exporting import ExportState
from .files import Files, Source
from .results import Measurement, Reconstruction, Sampled, Saved


def is_result(name: str) -> bool:
    return name.lower().endswith(".nc")


def fitted_rate(fit: Fit) -> xr.DataArray:
    rate = fit.program.rate
    if not positional(fit.data):  # The two bins of fibres stand for anywhere, and are too few to paint on.
        x = (np.arange(100) + 0.5) * (fit.data.x[1] - fit.data.x[0])
        rate = as_rate(np.outer(rate.mean("x"), np.ones(len(x))), rate.t.values, x)
    return rate.assign_attrs(v=fit.settings.v, ends=fit.settings.ends)


def _load(files: Files) -> Fit | Posterior:
    if not files.contents:
        return load(files.paths[0])
    with tempfile.TemporaryDirectory(prefix="kjma-") as folder:
        path = Path(folder, files.paths[0])
        path.write_bytes(files.contents[0])
        try:
            return load(path)
        except ValueError as error:
            raise ValueError(str(error).replace(str(path), path.name)) from None


class OpeningState(ExportState):
    def __init__(self, rate: xr.DataArray | xr.Dataset) -> None:
        super().__init__(rate)
        self.refining = Job(self.lock)
        self._opened: Measurement | None = None
        self._from_fit: Design | None = None

    def open_files(self, files: Files) -> None:
        if not all(map(is_result, files.paths)):
            super().open_files(files)
        elif len(files.paths) > 1:
            raise ValueError(f"Saved results open one at a time. Choose one, such as {files.names[0]}.")
        else:
            self.open_result(_load(files), files.paths[0])

    def open_result(self, result: Fit | Posterior, path: str = "") -> None:
        """Show a result with its data. The painting stays."""
        if self.fitting.status.busy or self.reading.status.busy:
            raise ValueError("The workbench is still working. Let it finish, or press Cancel, and open the file again.")
        saved, name = Saved(result, path), Path(path).stem
        fit = saved.fit
        drawn = result if isinstance(result, Posterior) and result.sizes["draw"] else None
        rough = Bands.of(drawn, FEWEST) if drawn else None  # All the draws of a long chromosome take many seconds.
        with self.hold_trait_notifications():
            self._opened = Measurement(fit.data, source=Source({name: fit.data}), chromosome=name, saved=saved)
            self._use(self._opened)
            self.reading.status = self.fitting.status = Status()
            self.keep_settings = True
            self.typed_speed = self.typed_origins = self.typed_s_phase = self.typed_doubling = ""
            self.model_kind = "Point origins" if origin_positions(fit.settings.prior) else "Smooth field"
            self._keep("reconstruction", Reconstruction(self.question, fit))
            if drawn and rough:
                self._refine(Sampled(self.question, drawn, None, 0, drawn.seed, rough))
            self.step, self.code_shown = "Infer", False
            self.infer_view = "Origins" if self.question.on_origins else "Rate"

    def _refine(self, rough: Sampled) -> None:
        def work(_report: Report, cancel: threading.Event) -> None:
            posterior = rough.posterior
            bands = Bands.of(posterior)
            with self.lock:
                if self.sampled is rough:
                    self._keep("sampled", replace(rough, bands=bands))
            if posterior.complete and posterior.sizes["draw"] >= convergence.FEWEST and not cancel.is_set():
                posterior.diagnostics()  # It keeps them, which spares Checks the wait.

        self._keep("sampled", rough)
        self.refining.cancel()
        self.refining.start(work)

    def _use(self, made: Measurement) -> None:
        # Widening a window to the whole again revives the saved result.
        opened = self._opened
        super()._use(opened if opened and made.source is opened.source and made.window is None else made)

    @property
    def design_is_fit(self) -> bool:
        return self._from_fit is not None and self._from_fit.matches(self.design)

    def watch_fit(self) -> None:
        """Make the reconstruction the design, so that its cells can be watched."""
        if self.reconstruction is not None:
            self._from_fit = Design.of(fitted_rate(self.reconstruction.fit))
            self.adopt(self._from_fit)
            self.step, self.watch_view = "Watch", "One cell"
