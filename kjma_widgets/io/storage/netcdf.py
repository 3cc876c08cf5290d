"""Fits and posteriors as NetCDF. docs/reference/saved-files.md gives the format.

A posterior is saved with the functions that its coefficients multiply, so it opens the same however later releases
build theirs.
"""

import io
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd
import xarray as xr

from ..._checks import Array
from ..._version import __version__
from ...assays.joint import chromosome_of, positional
from ...assays.registry import UnknownAssay
from ...formats import access
from ...formats.atomic import write_bytes
from ...inference.domain import Domain
from ...inference.priors.base import rate_model
from ...inference.settings import Settings, plain_name
from ...results import base, zones
from ...results.draws import Component, Draws, Piece, Stitched
from ...results.fit import Fit
from ...results.genome import Chromosome
from ...results.origin_calls import COLUMNS
from ...results.posterior import Posterior, draws_of, fit_of
from ...results.summary import Summary
from ...theory.program import as_program
from ...theory.variables import ALL_VARIABLES, ORIGIN_VARIABLES, VARIABLES
from . import netcdf_data
from .json_values import flags_from_plain, flags_to_plain, from_plain, to_plain

FORMAT, VERSION = "kjma-widgets", 6
_DRAWS, _CALLS = ("chain", "draw"), [*COLUMNS, "width"]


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
        if name := chromosome_of(fit.data):
            self.file.attrs["chromosome"] = name
        self.record("settings", self.settings(fit.settings, "noise_sd"))
        self.record("data", netcdf_data.described(fit.data))
        summary = {name: getattr(fit, name) for name in ("converged", "message", "chosen")}
        self.record("fit", summary | _flags(fit) | {"zones": _plain(fit.zones)})

    def record(self, name: str, value: Any) -> None:
        self.file.attrs[name] = json.dumps(value, default=lambda array: array.tolist())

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
        for name, values in expansion.arrays().items():
            self.array(name.format(k), values)
        return plain | {"split": domain.split, "margin": domain.margin, "size": expansion.size}

    def piece(self, k: str, piece: Piece) -> dict[str, Any]:
        bins = [piece.first, piece.first + len(piece.component.domain.x)]
        return self.component(k, piece.component) | {"bins": bins, "core": [piece.core.start, piece.core.stop]}

    def posterior(self, posterior: Posterior) -> None:
        draws = draws_of(posterior)
        self.file["coefficients"] = (*_DRAWS, "coefficient"), draws.coefficients
        self.file["component"] = _DRAWS, draws.which
        self.file.update({name: (_DRAWS, values) for name, values in draws.statistics.items()})
        self.file.attrs.update(kind="posterior", seed=posterior.seed)
        self.record("components", [self.component(str(k), component) for k, component in enumerate(draws.components)])
        summary = {name: getattr(posterior, name) for name in ("method", "complete")} | _flags(posterior)
        summary["widening"] = draws.widening
        self.record("posterior", summary | {"check": _plain(draws.check), "statistics": list(draws.statistics)})

    def summary(self, chromosome: Chromosome) -> None:
        summary = chromosome.summary
        self.file["summary_profiles"] = summary.profiles.to_dataarray(
            "profile"
        ).variable  # Each variable is slow to write.
        self.array("origin_calls", summary.origins[_CALLS].to_numpy())
        self.array("input_x", chromosome.x)
        about = {"profiles": list(summary.profiles), "columns": _CALLS, "misfit": summary.misfit}
        about["names"] = summary.origins["name"].tolist()
        if summary.zones is not None:
            self.array("zone_calls", summary.zones[zones.COLUMNS].to_numpy(float))
            about["zone_kinds"] = summary.zones.kind.tolist()
        self.record("summary", about | {"length": chromosome.length, "flags": flags_to_plain(summary.flags)})


def _flags(result: Fit | Posterior) -> dict[str, Any]:
    return {"warnings": result.warnings, "flags": flags_to_plain(result.flags)}


def _plain(table: pd.DataFrame | None) -> Any:
    return None if table is None else table.to_dict("split")


@base.save.register(base.Result)
def save(result: Fit | Posterior, path: str | os.PathLike[str], chromosome: Chromosome | None = None) -> None:
    """In a genome's folder, the summary of the `chromosome` goes with it, so that the folder opens quickly."""
    writer = _Writer(fit_of(result))
    if chromosome:
        writer.summary(chromosome)
    if isinstance(result, Posterior):
        writer.posterior(result)
    checksums = {name: {"fletcher32": True} for name, variable in writer.file.variables.items() if variable.size}
    with io.BytesIO() as content:
        writer.file.to_netcdf(content, engine="h5netcdf", encoding=checksums)
        write_bytes(path, content.getvalue())


def _settings(file: xr.Dataset, plain: dict[str, Any]) -> Settings:
    return from_plain(plain, lambda sd: file[sd].values if isinstance(sd, str) else sd)


def _fit(file: xr.Dataset) -> Fit:
    (data, predicted), plain = netcdf_data.restored(file), json.loads(file.attrs["fit"])
    settings, evidence = _settings(file, json.loads(file.attrs["settings"])), float(file.attrs["log_evidence"])
    of_origins = any(name in file.variables for name in ("position", *ORIGIN_VARIABLES))
    arrays = {name: file[name].values for name in (ALL_VARIABLES if of_origins else VARIABLES)}
    positions = file["position"].values if of_origins else None
    return Fit(
        data=data,
        settings=settings,
        chosen=tuple(plain["chosen"]),
        program=as_program(arrays, file.t.values, file.x.values, settings.v, settings.ends, positions),
        predicted=predicted,
        zones=plain["zones"] and pd.DataFrame(**plain["zones"]),
        converged=plain["converged"],
        message=plain["message"],
        flags=flags_from_plain(plain),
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
    prior, size = settings.prior, plain["size"]
    expansion = rate_model(prior).restore(prior, domain, size, lambda name: file[name.format(k)].values)
    return Component(settings, domain, expansion)


def _posterior(file: xr.Dataset) -> Posterior:
    plain = json.loads(file.attrs["posterior"])
    components = tuple(
        (_stitched if "windows" in one else _component)(file, str(k), one)
        for k, one in enumerate(json.loads(file.attrs["components"]))
    )
    statistics = {name: file[name].values for name in plain["statistics"]}
    fit, check = _fit(file), pd.DataFrame(**plain["check"])
    widening = plain.get("widening", 2.0 if fit.data.culture and positional(fit.data) else 1.0)
    draws = Draws(components, file.component.values, file.coefficients.values, statistics, check, [], widening)
    about = plain["method"], int(file.attrs["seed"]), plain["complete"], flags_from_plain(plain)
    return Posterior(fit, *about, draws)


def _check_self_contained(path: Path) -> None:
    """HDF5 has three ways to take values from another file: links, external storage and virtual datasets."""
    with h5py.File(path) as file:
        names: list[bytes] = []
        file.id.links.visit(names.append)  # It follows no link but a hard one.
        if any(file.id.links.get_info(name).type != h5py.h5l.TYPE_HARD for name in names) or any(
            isinstance(item := file[name], h5py.Dataset) and (item.is_virtual or item.external) for name in names
        ):
            raise ValueError("it refers to other files")


@contextmanager
def _opened(path: Path) -> Iterator[xr.Dataset]:
    """Any fault in reading the file is put into words."""
    if not os.path.isfile(path := access.readable(path)):
        raise ValueError(f"{path}: there is no such file. Check the name and the folder.")
    try:
        if access.is_confined():
            _check_self_contained(path)
        with xr.open_dataset(path, engine="h5netcdf", decode_times=False, decode_timedelta=False) as file:
            if (ours := file.attrs.get("format") == FORMAT) and (
                version := int(file.attrs["format_version"])
            ) <= VERSION:
                yield file
                return
    except PermissionError:
        raise ValueError(f"{path} cannot be read. Check its permissions.") from None
    except UnknownAssay as error:
        raise UnknownAssay(f"{path} {error}") from None
    except (AttributeError, KeyError, IndexError, OSError, RuntimeError, TypeError, ValueError) as error:
        raise ValueError(
            f"{path} is cut short, damaged or not a saved result. Copy it again, or save it anew "
            f"({type(error).__name__}: {str(error).partition(chr(10))[0]})."
        ) from None
    if not ours:
        raise ValueError(f"{path} is NetCDF, but not a saved fit or posterior. Open it with xarray.open_dataset.")
    raise ValueError(
        f"{path} has format version {version}, which is newer than this release's {VERSION}. Upgrade kjma-widgets."
    )


def load_result(path: Path, chromosome: str = "") -> Fit | Posterior:
    """What `save` wrote, in this release or any earlier one. `chromosome` is for a file that does not name its own."""
    with _opened(path) as file:
        for dim in map(str, file.dims):  # xarray would count along one that has lost its coordinate.
            if plain_name(dim)[0] in ("t", "x", "time") and dim not in file.variables:
                raise KeyError(dim)
        file.attrs.setdefault("chromosome", chromosome)
        readers: dict[str, Any] = {"fit": _fit, "posterior": _posterior}
        return readers[file.attrs["kind"]](file.load())


def version_of(path: Path) -> int:
    with _opened(path) as file:
        return int(file.attrs["format_version"])


def load_summary(path: Path) -> tuple[Summary, Array, int | None] | None:
    """The summary, and the input's bins and length, if the file has them."""
    with _opened(path) as file:
        if "summary" not in file.attrs:
            return None
        plain = json.loads(file.attrs["summary"])
        profiles = file.summary_profiles.load().assign_coords(profile=plain["profiles"]).to_dataset("profile")
        origins = pd.DataFrame(file.origin_calls.values, columns=plain["columns"]).reindex(columns=_CALLS)
        origins["name"] = plain.get("names", "")
        found = None
        if "zone_kinds" in plain:
            found = pd.DataFrame(file.zone_calls.values, columns=zones.COLUMNS).assign(kind=plain["zone_kinds"])
        return (
            Summary(profiles, origins, flags_from_plain(plain), plain["misfit"], found),
            file.input_x.values,
            plain["length"],
        )
