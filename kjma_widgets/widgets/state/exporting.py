"""Results as files."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path

import pandas as pd
import xarray as xr
from traitlets import Bool, Enum, Unicode

from ...assays.base import Data
from ...assays.joint import positional
from ...formats.atomic import replacing
from ...theory.program import PROFILES
from ..jobs import Job
from .inferring import InferState

Writer = Callable[[Path], None]

EXPORTS = {
    "fit.nc": "The fit, with its data and settings. kjma.load opens it.",
    "posterior.nc": "Every draw, with the data and settings. kjma.load opens it.",
    "profiles.csv": "The fit's mean time, polarity, initiations and terminations; for fibres, its rate over time.",
    "bands.csv": "The median and 90% credible band of polarity, initiations and terminations; for fibres, of the rate.",
    "origins.csv": "The efficiency and competence of each origin, called or fitted, with bands once there are draws.",
    "evidence.csv": "The log evidence at each fork speed and length scanned.",
    "data.csv": "Every measurement, with its place and sample; for fibres, each one's forks per kb.",
}


def _table(values: xr.Dataset | xr.DataArray | pd.DataFrame) -> Writer:
    def write(path: Path) -> None:
        with replacing(path) as temporary:
            (values if isinstance(values, pd.DataFrame) else values.to_dataframe()).to_csv(temporary)

    return write


def _measurements(data: Data) -> xr.DataArray | pd.DataFrame:
    if len(data.parts) == 1:
        return data.parts[0].measured
    tables = [
        part.measured.to_dataframe("value").reset_index().assign(experiment=f"{k}. {part.title}")
        for k, part in enumerate(data.parts, 1)
    ]
    return pd.concat(tables).set_index("experiment")


def _over_time(program: xr.Dataset) -> xr.Dataset:
    return program[["rate", "unreplicated"]].mean("x")


class ExportState(InferState):
    export_name = Enum(tuple(EXPORTS), "fit.nc")
    export_path = Unicode(help="A file or a folder. By default, the kernel's folder.")
    overwrite = Bool(False)
    saved = Unicode(help="What the last export did, in words.")

    def __init__(self, rate: xr.DataArray | xr.Dataset) -> None:
        super().__init__(rate)
        self.saving = Job(self.lock)

    @property
    def export_stale(self) -> str:
        if self.export_name == "data.csv":
            return self.data_stale
        results = {"posterior.nc": self.sampled, "bands.csv": self.sampled, "evidence.csv": self.scanned}
        return self.stale(results.get(self.export_name, self.reconstruction))

    def _writer(self) -> Writer:
        name = self.export_name
        if name == "data.csv" and self.measurement:
            return _table(_measurements(self.measurement.data))
        if name in ("fit.nc", "profiles.csv") and self.reconstruction:
            fit = self.reconstruction.fit
            if name == "fit.nc":
                return fit.save
            return _table(fit.program[list(PROFILES)] if positional(fit.data) else _over_time(fit.program))
        if name in ("posterior.nc", "bands.csv") and self.sampled:
            posterior, edges = self.sampled.posterior, self.sampled.bands.edges
            if name == "posterior.nc":
                return posterior.save
            return _table(edges.drop_dims("t") if positional(posterior.fit.data) else _over_time(edges))
        if name == "origins.csv":
            return _table(self._origin_figures())
        if name == "evidence.csv" and self.scanned:
            return _table(self.scanned.evidence)
        press = {"data.csv": "Add noise", "evidence.csv": "Scan", "posterior.nc": "Sample", "bands.csv": "Sample"}
        raise ValueError(f"There is nothing to put in {name} yet. Press {press.get(name, 'Fit')} first.")

    def _origin_figures(self) -> xr.Dataset | pd.DataFrame:
        found, sampled = self.reconstruction, self.sampled
        if found and not positional(found.fit.data):
            raise ValueError("There is nothing to put in origins.csv: fibres have no positions.")
        if self.inverted:
            return self.inverted.result.origins.set_index("chrom")
        if found is None or not found.question.on_origins:
            raise ValueError("There is nothing to put in origins.csv yet. Choose Point origins and press Fit first.")
        figures = found.fit.program.drop_dims(["t", "x"])
        if sampled and sampled.question == found.question and sampled.bands.origins:
            for name, band in sampled.bands.origins.drop_dims("t").items():
                figures[f"{name}_low"], figures[f"{name}_high"] = (band.isel(quantile=n, drop=True) for n in (0, 2))
        return figures

    def export(self) -> None:
        """Write the chosen result on the server, in the background. Leave to overwrite lasts for one file."""
        if self.saving.status.busy:
            return
        write, path = self._writer(), Path(os.path.expanduser(self.export_path.strip())).absolute()
        path = path / self.export_name if path.is_dir() else path
        if os.path.lexists(path) and not self.overwrite:
            raise ValueError(f'{path} already exists. Choose another name, or tick "Replace an existing file".')
        self.overwrite = False
        self.saving.start(lambda *_: write(path), lambda _: setattr(self, "saved", f"Wrote {path}."))

    def download(self, send: Callable[[str, bytes], None]) -> None:
        """Hand the chosen result to ``send(name, content)``, in the background."""
        write, name = self._writer(), self.export_name

        def work(*_: object) -> bytes:
            with tempfile.TemporaryDirectory(prefix="kjma-") as folder:
                write(Path(folder, name))
                return Path(folder, name).read_bytes()

        def keep(content: bytes) -> None:
            send(name, content)
            self.saved = f"Sent {name} to your browser."

        self.saving.start(work, keep)
