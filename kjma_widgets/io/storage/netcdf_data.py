"""The measurements inside a saved result, and what the fit predicts for them."""

import json
from typing import Any

import xarray as xr

from ...assays import registry
from ...assays.base import Assay, Data
from ...assays.joint import joined, on_chromosome
from ...inference.settings import each, own_name
from ...results.fit import Fit, as_predicted


def arrays(fit: Fit) -> xr.Dataset:
    """Among several experiments, the name of every variable and dim ends in its experiment's number."""
    found = []
    for k, (part, predicted) in enumerate(zip(fit.data.parts, each(fit.predicted), strict=True)):
        own = part.to_dataset().assign(predicted=predicted)
        found.append(
            own.rename({name: own_name(str(name), k, len(fit.data.parts)) for name in {*own.variables, *own.dims}})
        )
    return xr.merge(found)


def described(data: Data) -> list[dict[str, Any]]:
    """Each experiment's class and keywords, and which variables are its own."""
    return [
        {"kind": type(part).__name__, "until": part.program_end, "variables": list(part.to_dataset()), **part.options}
        for part in data.parts
    ]


def _part(file: xr.Dataset, k: int, count: int, plain: dict[str, Any]) -> Assay:
    assay, until = registry.find(plain.pop("kind", "TimeCourse")), plain.pop("until")
    own = file[[own_name(name, k, count) for name in plain.pop("variables", ["observed"])]]
    suffix = own_name("", k, count)
    own = own.rename({name: str(name).removesuffix(suffix) for name in {*own.variables, *own.dims}})
    unnumbered = {name: file[name] for name in file if name not in own and "segment" in file[name].dims}  # Version 3.
    part: Assay = assay.from_dataset(own.assign(unnumbered), **plain)
    part.program_end = until
    return part


def restored(file: xr.Dataset) -> tuple[Data, Any]:
    """The data, and the fit's `predicted`."""
    about = json.loads(file.attrs["data"])
    about = about if isinstance(about, list) else [about]  # Versions 1 and 2 hold one time course.
    data = joined([_part(file, k, len(about), plain) for k, plain in enumerate(about)], file.x.values)
    data = on_chromosome(data, str(file.attrs.get("chromosome", "")))
    return data, as_predicted(data, [file[own_name("predicted", k, len(about))].values for k in range(len(about))])
