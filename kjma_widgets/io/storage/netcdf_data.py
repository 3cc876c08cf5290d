"""The measurements inside a saved result, and what the fit predicts for them."""

import json
from typing import Any

import numpy as np
import xarray as xr

from ...assays.base import Assay, Data
from ...assays.copy_number import CopyNumber
from ...assays.fibres import Fibres
from ...assays.fork_directions import ForkDirections
from ...assays.joint import Joint
from ...assays.repli_seq import RepliSeq
from ...assays.replication_times import ReplicationTimes
from ...assays.time_course import TimeCourse
from ...inference.settings import each, own_name
from ...results.fit import Fit, as_predicted, numbered

_KINDS: dict[str, Any] = {
    kind.__name__: kind for kind in (TimeCourse, ForkDirections, CopyNumber, ReplicationTimes, RepliSeq, Fibres)
}


def arrays(fit: Fit) -> dict[str, Any]:
    parts, found = fit.data._parts, {}
    for k, (part, predicted) in enumerate(zip(parts, each(fit.predicted), strict=True)):
        for name, values in (("observed", part.measured), ("predicted", predicted)):
            found[own_name(name, k, len(parts))] = numbered(values, k + 1) if len(parts) > 1 else values
        if isinstance(part, Fibres):
            fibre = np.repeat(np.arange(len(part.lengths)), [len(own) for own in part.lengths])
            segments = {"length": np.concatenate(part.lengths), "replicated": np.concatenate(part.replicated)}
            found |= {f"segment_{name}": ("segment", own) for name, own in (segments | {"fibre": fibre}).items()}
    return found


def described(data: Data) -> list[dict[str, Any]]:
    return [{"kind": type(part).__name__, "until": part._until, **part._options} for part in data._parts]


def _part(file: xr.Dataset, observed: xr.DataArray, plain: dict[str, Any]) -> Assay:
    kind, until = _KINDS[plain.pop("kind", "TimeCourse")], plain.pop("until")
    if kind is Fibres:
        cuts = np.flatnonzero(np.diff(file.segment_fibre.values)) + 1
        return Fibres(
            np.split(file.segment_length.values, cuts), np.split(file.segment_replicated.values, cuts), **plain
        )
    samples, x = (observed[dim].values for dim in observed.dims)
    # One part of several may have no data on a chromosome, which the constructors would refuse.
    part = kind(np.ones(observed.shape), *[samples] * (kind is TimeCourse), x, **plain)._with(observed.values, x)
    part._until = until
    return part


def restored(file: xr.Dataset) -> tuple[Data, Any]:
    """The data, and the fit's `predicted`."""
    about = json.loads(file.attrs["data"])
    about = about if isinstance(about, list) else [about]  # Versions 1 and 2 hold one time course.
    parts = [_part(file, file[own_name("observed", k, len(about))], plain) for k, plain in enumerate(about)]
    data = parts[0] if len(parts) == 1 else Joint(parts)._on(file.x.values)
    return data, as_predicted(data, [file[own_name("predicted", k, len(parts))].values for k in range(len(parts))])
