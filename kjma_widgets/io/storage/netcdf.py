"""Fits and posteriors as NetCDF. docs/saved-files.md gives the format.

A posterior is saved with the functions that its coefficients multiply, so it opens the same however later releases
build theirs.
"""

import json
import math
import os
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import sparse

from ..._version import __version__
from ...formats.atomic import replacing
from ...inference.domain import Domain
from ...inference.priors.gaussian_process import Expansion
from ...inference.priors.point_origins import Origins, OriginsExpansion
from ...inference.priors.zones import Zones, ZonesExpansion
from ...inference.settings import Settings
from ...results.draws import Component, Draws, Piece, Stitched
from ...results.fit import Fit
from ...results.posterior import Posterior
from ...theory.program import ALL_VARIABLES, as_program
from . import netcdf_data
from .settings_json import from_plain, to_plain

FORMAT, VERSION = "kjma-widgets", 3
_DRAWS = ("chain", "draw")


class _Writer:
    def __init__(self, fit: Fit) -> None:
        self.file = fit.program[[name for name in ALL_VARIABLES if name in fit.program]].assign(netcdf_data.arrays(fit))
        self.file.attrs = {
            "format": FORMAT,
            "format_version": VERSION,
            "written_by": f"kjma-widgets {__version__}",
            "kind": "fit",
            "v": fit.settings.v,
            "ends": fit.settings.ends,
            "log_evidence": fit.log_evidence,
        }
        self.record("settings", self.settings(fit.settings, "noise_sd"))
        self.record("data", netcdf_data.described(fit.data))
        summary = {name: getattr(fit, name) for name in ("converged", "message", "warnings", "chosen")}
        self.record("fit", summary | {"zones": _plain(fit.zones)})

    def record(self, name: str, value: Any) -> None:
        self.file.attrs[name] = json.dumps(value)

    def array(self, name: str, values: Any) -> None:
        self.file[name] = [f"{name}_{axis}" for axis in range(np.ndim(values))], values

    def settings(self, settings: Settings, sd_name: str) -> dict[str, Any]:
        def keep(part: int, sd: Any) -> str:
            self.array(name := f"{sd_name}_of_{part + 1}" if part else sd_name, sd)
            return name

        return to_plain(settings, keep)

    def component(self, k: str, component: Component | Stitched) -> dict[str, Any]:
        plain: dict[str, Any] = {"settings": self.settings(component.settings, f"noise_sd{k}")}
        if isinstance(component, Stitched):
            return plain | {"windows": [self.piece(f"{k}w{n}", piece) for n, piece in enumerate(component.pieces)]}
        expansion, domain = component.expansion, component.domain
        if isinstance(expansion, OriginsExpansion):
            self.array(f"time_basis{k}", expansion.regions.time)
            self.array(f"region{k}", expansion.region)
            self.array(f"weight{k}", expansion.weight)
        if isinstance(expansion, Expansion):
            self.array(f"time_basis{k}", expansion.time)
            for part in ("data", "indices", "indptr"):
                self.array(f"space_basis{k}_{part}", getattr(expansion.space, part))
        return plain | {"split": domain.split, "margin": domain.margin, "size": expansion.size}

    def piece(self, k: str, piece: Piece) -> dict[str, Any]:
        bins = [piece.first, piece.first + len(piece.component.domain.x)]
        return self.component(k, piece.component) | {"bins": bins, "core": [piece.core.start, piece.core.stop]}

    def posterior(self, posterior: Posterior) -> None:
        draws = posterior._draws
        self.file["coefficients"] = (*_DRAWS, "coefficient"), draws.coefficients
        self.file["component"] = _DRAWS, draws.which
        self.file.update({name: (_DRAWS, values) for name, values in draws.statistics.items()})
        self.file.attrs.update(kind="posterior", seed=posterior.seed)
        self.record("components", [self.component(str(k), component) for k, component in enumerate(draws.components)])
        summary = {name: getattr(posterior, name) for name in ("method", "complete", "warnings")}
        self.record("posterior", summary | {"check": _plain(posterior._check), "statistics": list(draws.statistics)})


def _plain(table: pd.DataFrame | None) -> Any:
    return None if table is None else table.to_dict("split")


def _path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path must be a file name, not {path!r}.")
    return Path(path).expanduser()


def save(result: Fit | Posterior, path: str | os.PathLike[str]) -> None:
    path = _path(path)
    writer = _Writer(result.fit if isinstance(result, Posterior) else result)
    if isinstance(result, Posterior):
        writer.posterior(result)
    checksums = {name: {"fletcher32": True} for name, variable in writer.file.variables.items() if variable.size}
    with replacing(path) as temporary:
        writer.file.to_netcdf(temporary, engine="h5netcdf", encoding=checksums)


def _settings(file: xr.Dataset, plain: dict[str, Any]) -> Settings:
    return from_plain(plain, lambda sd: file[sd].values if isinstance(sd, str) else sd)


def _fit(file: xr.Dataset) -> Fit:
    (data, predicted), plain = netcdf_data.restored(file), json.loads(file.attrs["fit"])
    settings, evidence = _settings(file, json.loads(file.attrs["settings"])), float(file.attrs["log_evidence"])
    arrays = {name: file[name].values for name in ALL_VARIABLES if name in file}
    positions = file.position.values if "position" in file else None
    return Fit(
        data=data,
        settings=settings,
        chosen=tuple(plain["chosen"]),
        program=as_program(arrays, file.t.values, file.x.values, settings.v, settings.ends, positions),
        predicted=predicted,
        zones=plain["zones"] and pd.DataFrame(**plain["zones"]),
        converged=plain["converged"],
        message=plain["message"],
        warnings=tuple(plain["warnings"]),
        _evidence=partial(float, evidence),
    )


def _stitched(file: xr.Dataset, k: str, plain: dict[str, Any]) -> Stitched:
    settings = _settings(file, plain["settings"])
    pieces = tuple(
        Piece(_component(file, f"{k}w{n}", own), own["bins"][0], slice(*own["core"]))
        for n, own in enumerate(plain["windows"])
    )
    return Stitched(settings, Domain(file.x.values, file.t.values, settings.ends, 1, 0), pieces)


def _component(file: xr.Dataset, k: str, plain: dict[str, Any]) -> Component:
    settings = _settings(file, plain["settings"])
    domain = Domain(
        file.x.values[slice(*plain.get("bins", [None]))], file.t.values, settings.ends, plain["split"], plain["margin"]
    )
    if isinstance(settings.prior, Zones):
        circle = domain.cells * domain.dx if settings.ends == "periodic" else 0.0
        return Component(settings, domain, ZonesExpansion(domain.t, domain.centres, circle, plain["size"]))
    time = file[f"time_basis{k}"].values
    if isinstance(settings.prior, Origins):
        expansion = OriginsExpansion.of(settings.prior, time, file[f"region{k}"].values, file[f"weight{k}"].values)
        return Component(settings, domain, expansion)
    parts = tuple(file[f"space_basis{k}_{part}"].values for part in ("data", "indices", "indptr"))
    space = sparse.csr_array(parts, shape=(domain.cells, plain["size"] // time.shape[1]))
    space.check_format()  # Products with it trust its indices.
    return Component(settings, domain, Expansion(math.log(settings.prior.rate), time, space))


def _posterior(file: xr.Dataset) -> Posterior:
    plain = json.loads(file.attrs["posterior"])
    components = tuple(
        (_stitched if "windows" in one else _component)(file, str(k), one)
        for k, one in enumerate(json.loads(file.attrs["components"]))
    )
    statistics = {name: file[name].values for name in plain["statistics"]}
    draws = Draws(components, file.component.values, file.coefficients.values, statistics)
    about = plain["method"], int(file.attrs["seed"]), plain["complete"], tuple(plain["warnings"])
    return Posterior(_fit(file), *about, draws, pd.DataFrame(**plain["check"]))


def load(path: str | os.PathLike[str]) -> Any:
    """Open a file written by `Fit.save` or `Posterior.save`, by this release or any earlier one.

    Returns
    -------
    Fit or Posterior
    """
    path = _path(path)
    if not path.is_file():
        raise ValueError(f"{path}: there is no such file. Check the name and the folder.")
    damaged = f"{path} is cut short, damaged or not a saved result. Copy it again, or save it anew"
    try:
        file = xr.load_dataset(path, engine="h5netcdf", decode_times=False, decode_timedelta=False)
    except PermissionError:
        raise ValueError(f"{path} cannot be read. Check its permissions.") from None
    except (OSError, ValueError, KeyError, RuntimeError) as error:
        raise ValueError(f"{damaged} ({str(error).splitlines()[0]}).") from None
    if file.attrs.get("format") != FORMAT:
        raise ValueError(f"{path} is NetCDF, but not a saved fit or posterior. Open it with xarray.open_dataset.")
    try:
        version = int(file.attrs["format_version"])
        if version <= VERSION:
            return {"fit": _fit, "posterior": _posterior}[file.attrs["kind"]](file)
    except (AttributeError, KeyError, IndexError, TypeError, ValueError) as error:
        raise ValueError(f"{damaged} ({type(error).__name__}: {error}).") from None
    raise ValueError(
        f"{path} has format version {version}, which is newer than this release's {VERSION}. Upgrade kjma-widgets."
    )
