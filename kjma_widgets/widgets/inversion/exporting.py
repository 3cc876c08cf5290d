"""Results as files."""

import os
import re
import tempfile
from collections.abc import Callable
from pathlib import Path

import pandas as pd
import xarray as xr
from traitlets import Bool, Enum, Unicode

from ...assays.base import Data
from ...assays.joint import positional
from ...formats.access import output_path
from ...formats.atomic import replacing
from ...io.storage.names import as_text
from ...theory.variables import PROFILES
from ..measurement.record import Measured
from ..state import State
from .results import Reconstruction, Sampled, Scanned
from .state import InferState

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


def _table(values: xr.Dataset | xr.DataArray | pd.DataFrame, chromosome: str) -> Writer:
    def write(path: Path) -> None:
        table = values if isinstance(values, pd.DataFrame) else values.to_dataframe()
        table = table.reset_index().drop(columns="chrom", errors="ignore")
        if chromosome:
            table.insert(0, "chrom", as_text(chromosome))
        with replacing(path) as temporary:
            table.to_csv(temporary, index=False)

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


def _origin_figures(infer: InferState) -> xr.Dataset | pd.DataFrame:
    found, sampled = infer.reconstruction, infer.sampled
    if found and not positional(found.fit.data):
        raise ValueError("There is nothing to put in origins.csv: fibres have no positions.")
    if infer.inverted:
        called = infer.inverted.result.origins
        return called.set_index(pd.RangeIndex(1, len(called) + 1, name="origin"))
    if found is None or not found.question.on_origins:
        raise ValueError("There is nothing to put in origins.csv yet. Choose Point origins and press Fit first.")
    figures = found.fit.program.drop_dims(["t", "x"])
    if sampled and sampled.question == found.question and sampled.bands.origins:
        for name, band in sampled.bands.origins.drop_dims("t").items():
            figures[f"{name}_low"], figures[f"{name}_high"] = (band.isel(quantile=n, drop=True) for n in (0, 2))
    return figures.assign_coords(origin=range(1, figures.sizes["origin"] + 1))  # As on the screen.


class Exports(State):
    name = Enum(tuple(EXPORTS), "fit.nc")
    path = Unicode(help="A file or a folder. By default, the kernel's folder.")
    overwrite = Bool(False)
    saved = Unicode(help="What the last export did, in words.")

    def __init__(self, infer: InferState) -> None:
        super().__init__()
        self._infer, self.saving = infer, self.job()

    @property
    def _result(self) -> Reconstruction | Sampled | Scanned | None:
        infer = self._infer
        others = {"posterior.nc": infer.sampled, "bands.csv": infer.sampled, "evidence.csv": infer.scanned}
        result = None if self.name == "data.csv" else others.get(self.name, infer.reconstruction)
        return result and infer.kept(result)

    @property
    def stale(self) -> str:
        return self._infer.stale(self._result) if self._result else self._infer.assumed.outdated()

    def _writer(self) -> tuple[str, Writer]:
        """The file's name, which begins with that of the result's own chromosome, and what writes it."""
        name, result = self.name, self._result
        made: Measured | None = result.question.measured if result else self._infer.assumed.measured
        chromosome = made.chromosome if made else ""
        file = "-".join(filter(None, (re.sub(r"[^\w.]+", "_", chromosome).strip("._")[:80], name)))
        if name == "origins.csv":
            return file, _table(_origin_figures(self._infer), chromosome)
        if name == "data.csv" and made:
            return file, _table(_measurements(made.data), chromosome)
        if isinstance(result, Scanned):
            return file, _table(result.evidence, chromosome)
        if result is None:
            press = {"data.csv": "Add noise", "evidence.csv": "Scan", "posterior.nc": "Sample", "bands.csv": "Sample"}
            raise ValueError(f"There is nothing to put in {name} yet. Press {press.get(name, 'Fit')} first.")
        if name.endswith(".nc"):
            return file, (result.posterior if isinstance(result, Sampled) else result.fit).save
        values = result.bands.edges if isinstance(result, Sampled) else result.fit.program
        profiles = [one for one in values if one in PROFILES]
        return file, _table(values[profiles] if positional(result.fit.data) else _over_time(values), chromosome)

    def write(self) -> None:
        """Write the chosen result on the server, in the background. Leave to overwrite lasts for one file."""
        if self.saving.status.busy:
            return
        name, write = self._writer()
        if os.path.lexists(path := output_path(self.path, name)) and not self.overwrite:
            raise ValueError(f'{path} already exists. Choose another name, or tick "Replace an existing file".')
        self.overwrite = False
        self.saving.start(lambda *_: write(path), lambda _: setattr(self, "saved", f"Wrote {path}."))

    def download(self, send: Callable[[str, bytes], None]) -> None:
        """Hand the chosen result to ``send(name, content)``, in the background."""
        name, write = self._writer()

        def work(*_: object) -> bytes:
            with tempfile.TemporaryDirectory(prefix="kjma-") as folder:
                write(Path(folder, name))
                return Path(folder, name).read_bytes()

        def keep(content: bytes) -> None:
            send(name, content)
            self.saved = f"Sent {name} to your browser."

        self.saving.start(work, keep)
