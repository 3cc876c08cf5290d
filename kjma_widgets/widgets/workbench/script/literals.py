"""Designs, priors and arrays as Python source that gives them back exactly."""

import base64
import zlib
from collections.abc import Iterable
from functools import cache

import numpy as np
import xarray as xr

from .... import examples
from ...._checks import Array
from ....inference.priors.base import origin_positions
from ....inference.priors.gaussian_process import Prior
from ....inference.priors.point_origins import Origins
from ....theory.design.design import Design

UNPACK = '''def unpack(text):
    """The numbers packed into a line of text."""
    return np.frombuffer(zlib.decompress(base64.b64decode(text)), "<f8")'''


def packed(values: Array) -> str:
    text = base64.b64encode(zlib.compress(values.astype("<f8").tobytes(), 1)).decode()
    return f'unpack("{text}")' + (f".reshape{values.shape}" if values.ndim > 1 else "")


def listed(values: Iterable[float]) -> str:
    return f"[{', '.join(repr(float(value)).removesuffix('.0') for value in values)}]"


def spaced(values: Array) -> str:
    """An evenly spaced axis."""
    first, last = float(values[0]), float(values[-1])
    if np.array_equal(np.linspace(first, last, len(values)), values):
        return f"np.linspace({first!r}, {last!r}, {len(values)})"
    return packed(values)


@cache
def _examples() -> dict[str, xr.DataArray]:
    return {name: getattr(examples, name)() for name in ("two_zones", "frog_embryo", "yeast_like")}


def rate_lines(name: str, rate: xr.DataArray) -> list[str]:
    """Statements that put a rate in a variable. Of an example, only what was painted over it is spelled out."""
    t, x, values = rate.t.values, rate.x.values, rate.values
    for example, start in _examples().items():
        if np.array_equal(start.t, t) and np.array_equal(start.x, x) and (same := start.values == values).any():
            lines = [f"{name} = kjma.examples.{example}()"]
            if not same.all():
                lines.append(f"painted = {packed(np.where(same, np.nan, values))}")
                lines.append(f"{name} = {name}.where(np.isnan(painted), painted)")
            return lines
    uniform = (values == values[0, 0]).all()
    return [
        f"painted = np.full({values.shape}, {float(values[0, 0])!r})" if uniform else f"painted = {packed(values)}",
        f"t, x = {spaced(t)}, {spaced(x)}",
        f'{name} = xr.DataArray(painted.copy(), coords={{"t": t, "x": x}}, dims=("t", "x"))',
    ]


def design_lines(design: Design, program: str, suffix: str) -> list[str]:
    """Statements that put a design's own program in a variable. The names of its parts get a suffix."""
    source, v, origins = f"rate{suffix}", repr(float(design.v)), design.origins
    lines = rate_lines(source, design.rate)
    if origins:
        rates = listed(origin.rate for origin in origins)
        if any(origin.course or origin.onset for origin in origins):
            rates = packed(design.source.origin_rate.values)
        lines += [
            f"positions = {listed(origin.position for origin in origins)}",
            f"rates = {rates}",
            f"licensing = {listed(origin.licensing for origin in origins)}",
            f"origins{suffix} = kjma.point_origins(positions, rates, licensing=licensing, background={source})",
        ]
        source = f"origins{suffix}"
    if design.pace is not None:
        lines.append(f"speed{suffix} = {v} * {packed(design.pace)}")
        v = f"speed{suffix}"
    return [*lines, f'{program} = kjma.forward({source}, v={v}, ends="{design.ends}")']


def prior_call(prior: Prior | Origins) -> str:
    positions = origin_positions(prior)
    return f"kjma.Origins({listed(positions)})" if positions else f"kjma.{prior!r}"
