"""Combed fibres: the lengths of eyes and holes, with neither a place on the genome nor a time."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
import xarray as xr

from .. import _checks
from .._checks import Array
from ..formats.chromosomes import listed
from ..formats.fibres import fibre_lines
from ..theory.cells import Cells, firings_of
from . import conventions, synthetic
from .base import Assay
from .conventions import Conventions
from .fibre_likelihood import FibreOperator
from .noise.model import Noise, rounded
from .operator import Setup
from .registry import AssayKind

_PERIODS = 1.6  # A fork's reach, in distances from eye to eye in mid S phase. At a constant rate it is about 0.9.
_FEWEST_SEGMENTS = 5
_STAGES = 64  # Of S phase, over which a fibre's unknown moment is averaged.


def _joined(lengths: Array, replicated: np.ndarray) -> tuple[Array, np.ndarray]:
    """Without empty segments, and with neighbours of one kind made one."""
    lengths, replicated = lengths[lengths > 0], replicated[lengths > 0]
    firsts = np.flatnonzero(np.r_[True, replicated[1:] != replicated[:-1]])
    return np.add.reduceat(lengths, firsts), replicated[firsts]


class Fibres(Assay):
    """Combed DNA fibres from cells at unknown moments of S phase, and from unknown places.

    Alone they give I(t), averaged over the genome, and results have two identical bins. They hold no times: see
    ``Fit.assumed``. Their ``noise`` is the factor by which they scatter more than independent firing would make them.

    Parameters
    ----------
    lengths : list of arrays
        For each fibre, the lengths of its segments in kb, from one end to the other.
    replicated : list of arrays of bool
        Whether each of those is an eye, which is copied, or a hole.
    culture, notes
        As in `Assay`.

    Attributes
    ----------
    lengths, replicated : tuple of arrays
    measured : xarray.DataArray
        Forks per kb over ``fibre``, with each fibre's ``replicated`` share and ``length`` as coordinates.

    Examples
    --------
    >>> Fibres([[12, 30, 8], [40, 5]], [[False, True, False], [True, False]])
    <Fibres: 2 fibres, 2 eyes in 95 kb, 74% replicated>
    """

    name = "combed fibres"
    quantity = "forks per kb"
    kinds = (
        AssayKind(
            "fibres", "Combed fibres", "Single molecules with their copied stretches, at unknown places and times."
        ),
    )
    positional = False

    def __init__(self, lengths: Any, replicated: Any, *, culture: bool = False, notes: Any = ()) -> None:
        try:
            pairs = list(zip(lengths, replicated, strict=True))
        except (TypeError, ValueError):
            raise ValueError("lengths and replicated must be lists of the same length, an array per fibre.") from None
        fibres = []
        for number, (own, kinds) in enumerate(pairs):
            own, kinds = _checks.axis(f"lengths[{number}]", own), np.atleast_1d(kinds)
            if kinds.shape != own.shape or not np.isin(kinds, (0, 1)).all():
                raise ValueError(f"replicated[{number}] must hold True or False for each of {len(own)} segments.")
            if own.min() < 0 or not own.sum():
                raise ValueError(f"lengths[{number}] is negative somewhere, or zero throughout. Give lengths in kb.")
            fibres.append(_joined(own, kinds.astype(bool)))
        if not any(len(own) > 1 for own, _ in fibres):
            raise ValueError("No fibre has both an eye and a hole, so there are no forks to count. Add some that do.")
        self.lengths, self.replicated = zip(*fibres, strict=True)
        self._keep(culture, False, notes)
        into_eyes, into_holes, holes, eyes = self._counts().T
        coords = {"replicated": ("fibre", eyes / (eyes + holes)), "length": ("fibre", eyes + holes, {"units": "kb"})}
        attrs = {"long_name": "measured density of forks", "units": "1/kb"}
        self.measured = xr.DataArray((into_eyes + into_holes) / (eyes + holes), coords, ("fibre",), "forks", attrs)

    @classmethod
    def observe(cls, cells: Cells, seed: int | None = None, *, times: Any = None) -> Self:  # type: ignore[override]
        """One fibre from each of the cells that `simulate` returns, as long as their chromosome.

        Each is caught at a random one of `times`, in minutes: by default, any of 40 spread evenly over S phase. Those
        that hold no fork are left out, as an experimenter would.
        """
        if not isinstance(cells, Cells):
            raise ValueError(f"cells must be what kjma.simulate(rate) returns, not a {type(cells).__name__}.")
        last = min(float(cells.duration.max()), 2 * firings_of(cells).t[-1])
        times = last * (np.arange(40) + 0.5) / 40 if times is None else _checks.axis("times", times)
        caught, fibres = _checks.generator(seed).choice(times, len(cells)), []
        for time in np.unique(caught):
            stretches = cells.lengths(time)
            own = stretches[caught[stretches.cell] == time]
            fibres += [fibre for _, fibre in own.groupby("cell") if len(fibre) > 1]
        return cls([fibre.length for fibre in fibres], [fibre.kind == "eye" for fibre in fibres])

    @classmethod
    def from_simulation(cls, simulation: synthetic.Simulation, **options: Any) -> Self:
        try:
            return cls.observe(simulation.cells, simulation.seed)
        except ValueError:
            raise ValueError("A chromosome has no fibre that holds a fork. Raise --cells or --kb.") from None

    @classmethod
    def from_files(cls, experiment: Any, **options: Any) -> dict[str, Self]:
        """All the fibres as one, under the name "fibres". Having no bins, `experiment` is a list of the files."""
        files = sorted(experiment, key=lambda file: file.name)
        names = listed([file.name for file in files])
        try:
            made = cls([a for f in files for a in f.lengths], [a for f in files for a in f.replicated], culture=True)
        except ValueError as error:
            raise ValueError(f"{names}: {error}") from None
        lengths, eyes = np.concatenate(made.lengths), np.concatenate(made.replicated)
        made.notes = (
            f"{names}: each fibre is a line of lengths, taken as kb, over a line of G for replicated and N for "
            "unreplicated.",
            f"There are {eyes.sum():,} eyes and {(~eyes).sum():,} holes in {lengths.sum():,.0f} kb, "
            f"of which {lengths[eyes].sum() / lengths.sum():.1%} is replicated.",
        )
        return {"fibres": made}

    @property
    def x(self) -> Array:
        """Two bins that stand for anywhere."""
        return rounded(self.guess_reach() / 50, 1) * np.array([0.5, 1.5])

    def _counts(self) -> Array:
        """[fibre, (forks met on entering an eye, on entering a hole, kb of holes, kb of eyes)]."""
        return np.array(
            [
                (eye[1:].sum(), (~eye[1:]).sum(), lengths[~eye].sum(), lengths[eye].sum())
                for lengths, eye in zip(self.lengths, self.replicated, strict=True)
            ],
            float,
        )

    def operator(self, setup: Setup) -> FibreOperator:
        return FibreOperator(np.linspace(0, setup.until, _STAGES + 1)[1:], self._counts(), setup.v)

    def expected(self, program: xr.Dataset, **settings: float) -> None:
        return None

    def guess_noise(self) -> Noise:
        """Under a uniform rate the holes of a fibre are exponential, with an SD equal to their mean."""
        holes = [lengths[1:-1][~eye[1:-1]] for lengths, eye in zip(self.lengths, self.replicated, strict=True)]
        holes = [own for own in holes if len(own) > 2]
        # For n exponential lengths, the expected squared coefficient of variation is n / (n + 1).
        ratios = [own.var(ddof=1) / own.mean() ** 2 * (1 + 1 / len(own)) for own in holes]
        scatter = float(np.average(ratios, weights=[len(own) for own in holes])) ** 0.5 if holes else 1.0
        return Noise(rounded(max(scatter, 1.0), 2))

    def guess_reach(self) -> float:
        share = self.measured.replicated
        return _PERIODS * 2 / float(np.average(self.measured, weights=self.measured.length * share * (1 - share)))

    def assumptions(self, setup: Setup) -> list[str]:
        found = ["Each fibre is taken to show a typical stretch of the genome, from a cell at any stage of S phase."]
        if np.median([len(own) for own in self.lengths]) < _FEWEST_SEGMENTS:
            found.append("Most fibres hold few forks. If those with none were left out, the rate comes out too high.")
        return found

    def describe(self) -> str:
        return f"{len(self.lengths):,} fibres"

    def to_dataset(self) -> xr.Dataset:
        fibre = np.repeat(np.arange(len(self.lengths)), [len(own) for own in self.lengths])
        own = {"length": np.concatenate(self.lengths), "replicated": np.concatenate(self.replicated), "fibre": fibre}
        return super().to_dataset().assign({f"segment_{name}": ("segment", values) for name, values in own.items()})

    @classmethod
    def from_dataset(cls, saved: xr.Dataset, **options: Any) -> Self:
        cuts = np.flatnonzero(np.diff(saved.segment_fibre.values)) + 1
        return cls(
            np.split(saved.segment_length.values, cuts), np.split(saved.segment_replicated.values, cuts), **options
        )

    def __repr__(self) -> str:
        lengths, eyes = np.concatenate(self.lengths), np.concatenate(self.replicated)
        return (
            f"<Fibres: {self.describe()}, {eyes.sum():,} eyes in {lengths.sum():,.0f} kb, "
            f"{lengths[eyes].sum() / lengths.sum():.0%} replicated>"
        )


class _Conventions(Conventions):
    suffix = ".csv"
    most_cells = 200

    def text(self, data: Mapping[str, Any]) -> str:
        return fibre_lines(pair for one in data.values() for pair in zip(one.lengths, one.replicated, strict=True))


conventions.declare(_Conventions(Fibres, "fibres", heading="", stream=2))
