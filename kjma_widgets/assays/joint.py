"""Several experiments on one chromosome, and what can be asked of one or several alike."""

import copy
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np

from .. import _checks
from .._checks import Array
from ..flags import distinct
from ..formats.bins import CHROMOSOME, OPEN_END
from ..formats.source import printable
from .base import Assay, Data


class Joint(Data):
    """Several experiments on the same chromosome in the same condition, to be fitted together.

    Each keeps its own bins and noise. A `Model` also takes a plain list of them. Its ``noise`` and ``gain``, and a
    fit's ``predicted``, are then tuples in the same order.

    Parameters
    ----------
    parts : list
        Of any assays, with at most one `TimeCourse` and one `Fibres`.

    Attributes
    ----------
    parts : tuple
    x : array
        The bins of the results: the finest part's, continued until they cover all the parts.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> program = kjma.forward(kjma.examples.two_zones())
    >>> course = kjma.observe(program, [15, 30], 0.05, seed=0, resolution=5)
    >>> Joint([course, kjma.ForkDirections.observe(program, 0.1, seed=0)])
    <Joint: time course and fork directionality, 100 bins of 1 kb>
    """

    def __init__(self, parts: Iterable[Assay]) -> None:
        given = list(parts) if isinstance(parts, Iterable) else [parts]
        for part in given:
            if not isinstance(part, Data):
                raise ValueError(f"Each part must be one chromosome's data, not a {type(part).__name__}.")
        self._parts = tuple(own for part in given for own in part.parts)
        if len(self.parts) < 2:
            raise ValueError(f"A Joint needs two experiments or more, not {len(self.parts)}. Give one to Model alone.")
        # A fit has one entry into S phase, and one likelihood without positions.
        for alike in [p for p in self.parts if "spread" in p.uses], [p for p in self.parts if not p.positional]:
            if len(alike) > 1:
                raise ValueError(
                    f"A Joint takes one {type(alike[0]).__name__} at most. Put all their samples into one."
                )
        self.culture = any(part.culture for part in self.parts)
        self.circular = any(part.circular for part in self.parts)
        self.notes = tuple(dict.fromkeys(note for part in self.parts for note in part.notes))
        self.flags = distinct(flag for part in self.parts for flag in part.flags)
        placed = [part for part in positional(self) if not part.empty] or positional(self)
        finest = min(placed, key=lambda part: round(part.bin_width, 9))
        low = min(part.x[0] - part.bin_width / 2 for part in placed)
        high = max(part.x[-1] + part.bin_width / 2 for part in placed)
        first = math.ceil((low - finest.x[0]) / finest.bin_width - 1e-6)
        self._x = finest.x[0] + finest.bin_width * np.arange(first, (high - finest.x[0]) / finest.bin_width - 1e-6)

    @property
    def x(self) -> Array:
        return self._x

    @property
    def parts(self) -> tuple[Assay, ...]:
        return self._parts

    def between(self, start: float, end: float) -> Self:
        """The bins whose centres lie between two places in kb. A fit lets forks enter where they were cut."""
        return type(self)(part.between(start, end) for part in self.parts)

    def rebinned(self, width: float) -> Self:
        """The means over bins of this many kb. A part whose bins are wider keeps them."""
        width = _checks.number("width", width)
        return type(self)(part if part.bin_width > width else part.rebinned(width) for part in self.parts)

    def __repr__(self) -> str:
        *names, last = (part.name for part in self.parts)
        return f"<Joint: {', '.join(names)} and {last}, {len(self.x):,} bins of {self.bin_width:g} kb>"


def joined(parts: Sequence[Assay], x: Array | None = None) -> Data:
    """One experiment as it is; or several as a `Joint`, with results on the bins `x` if they are given."""
    if len(parts) == 1:
        return parts[0]
    joint = Joint(parts)
    joint._x = joint.x if x is None else x
    return joint


def as_data(data: Any) -> Data:
    """One chromosome's data, from any of the forms that a `Model` takes."""
    if isinstance(data, dict) and len(data) == 1:
        (data,) = data.values()
    if isinstance(data, list | tuple) and data and all(isinstance(part, Data | dict) for part in data):
        return as_data(data[0]) if len(data) == 1 else Joint(part for one in data for part in as_data(one).parts)
    if isinstance(data, dict) and data:
        raise ValueError(f"data holds {len(data)} chromosomes. Pick one, as in data[{next(iter(data))!r}].")
    if not isinstance(data, Data):
        raise ValueError(
            f"data must be a TimeCourse or another experiment, from kjma.observe or kjma.read, "
            f"not {type(data).__name__}."
        )
    return data


def without_empty(data: Data) -> Data:
    """Less the experiments of a mix whose files lack this chromosome."""
    parts = [part for part in data.parts if not part.empty]
    return data if len(parts) == len(data.parts) else as_data(parts)


def positional(data: Data) -> list[Assay]:
    """The experiments that lie along the genome."""
    return [part for part in data.parts if part.positional]


def chromosome_of(data: Data) -> str:
    """The name of its chromosome, or "" if that is not known. Windows and wider bins keep it."""
    return next(filter(None, (part.measured.attrs.get(CHROMOSOME) for part in positional(data))), "")


def on_chromosome(data: Data, name: str) -> Data:
    """The same data, under a chromosome's name. Those without positions have none."""
    if all(part.measured.attrs.get(CHROMOSOME, "") == name for part in positional(data)):
        return data
    other = copy.copy(data)
    if isinstance(other, Joint):
        other._parts = tuple(own for part in other.parts for own in on_chromosome(part, name).parts)
    else:
        (part,) = other.parts
        part.measured = part.measured.assign_attrs({CHROMOSOME: printable(name)})
    other.flags = tuple(replace(flag, chrom=name) if flag.chrom else flag for flag in data.flags)
    return other


def synchronous(data: Data) -> list[Assay]:
    """The experiments that have samples here at known minutes."""
    return [part for part in data.parts if part.synchronous and not part.empty]


def all_synchronous(data: Data) -> bool:
    """Whether the data see S phase only as far as their last sample."""
    return all(part.synchronous for part in data.parts)


def default_ends(data: Data) -> str:
    """Forks can enter data that start far from position 0, and those that may stop short of their chromosome's end."""
    if data.circular:
        return "periodic"
    if not positional(data) or data.x[0] > 1.5 * data.bin_width:
        return "open"
    return (
        "open-right"
        if all(part.measured.attrs.get(OPEN_END) for part in positional(data) if not part.empty)
        else "closed"
    )
