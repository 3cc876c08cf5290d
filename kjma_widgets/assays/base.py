"""`Assay`: all that the package asks of an experiment. docs/how-to/new-assay.md shows how to write one."""

import copy
import inspect
from typing import Any, ClassVar, Self

import numpy as np
import xarray as xr

from .. import _checks
from .._checks import Array
from ..constants import DISCREPANCY
from ..flags import Flag, overlaps
from ..formats.bins import LENGTH, OPEN_END, WEIGHT
from ..formats.chromosomes import listed
from ..formats.experiment import Experiment
from ..theory.rates import X_ATTRS
from . import measured, registry, scales, synthetic
from .noise.estimation import apparent_noise, white_noise
from .noise.model import Noise
from .operator import Operator, Setup
from .registry import AssayKind

_MEMORIES = 12  # A fork's reach, in distances over which a profile stays alike. That is several times the longest run.
_LATEST = 1.4  # In S phases: when the last cell has copied the latest places.


class Data:
    """Anything that a `Model` takes: one experiment, or several on one chromosome."""

    culture: bool
    circular: bool = False
    notes: tuple[str, ...]
    flags: tuple[Flag, ...] = ()

    @property
    def x(self) -> Array:
        """The centres in kb of the bins on which results are given."""
        raise NotImplementedError

    @property
    def parts(self) -> tuple["Assay", ...]:
        """The experiments, of which an `Assay` is its own only one."""
        raise NotImplementedError

    @property
    def bin_width(self) -> float:
        """In kb."""
        return float(self.x[1] - self.x[0])

    def between(self, start: float, end: float) -> Self:
        """The bins whose centres lie between two places in kb. A fit lets forks enter where they were cut."""
        raise NotImplementedError

    def rebinned(self, width: float) -> Self:
        """The means over bins of this many kb, which must be a whole number of the present bins."""
        raise NotImplementedError


class Assay(Data):
    """One experiment on one chromosome, and the class from which to derive a new kind.

    A subclass needs only a `name` and an `operator`. It can then be simulated, fitted, sampled, plotted and saved.
    With `kinds`, files are read as it, and the command and the workbench offer it. Defining the class registers it.
    `from_files` and `from_simulation` say how its files are read and simulated.

    Its constructor must take the arguments below. Further ones must be keyword-only, kept as attributes of the same
    names, and such as JSON can hold.

    Parameters
    ----------
    values : array [x] or [sample, x]
        NaN is missing.
    x : array
        Evenly spaced bin centres in kb.
    times : array [sample]
        The minute at which each sample was taken, if the assay is `synchronous`.
    culture : bool
        True for real data, as in all that `read` returns. Their noise may drift and have outliers, and their credible
        bands allow for the model's being wrong.
    circular : bool
        Whether the chromosome is a circle.
    notes : sequence of str
        What was assumed in reading the data.

    Attributes
    ----------
    measured : xarray.DataArray
        With dims ``("sample", "x")``, or ``("time", "x")`` if it is synchronous.
    name, quantity : str
        What it is called in a sentence, and the label of its values.
    kinds : tuple of AssayKind
    synchronous : bool
        Whether its samples are taken at known minutes from cells in step. Otherwise it sees all of S phase.
    timed : bool
        Whether it holds minutes, and so measures v. Synchronous assays do.
    directional : bool
        Whether it measures the polarity, up to a gain.
    positional : bool
        Whether its values lie along the genome. Only those of `Fibres` do not.
    uses : tuple of str
        The hyperparameters that `operator` reads, besides ``v`` and ``until``: any of ``start``, ``spread``, ``gain``,
        ``blur``, ``pulse``, ``avrami``, and one of ``s_phase`` and ``doubling``. A `Model` takes or chooses them.
    relative_noise, least_noise, drift_bins, tails
        The `Noise` of real data: whether it multiplies the signal, its least SD, the bins over which it drifts, as
        with GC content, and the degrees of freedom of its Student t.
    discrepancy : float
        How far real data may depart from the model even without noise, as a share of the SD of their signal.
    flags : tuple of Flag
        What `read` found amiss in the data. Fits of them carry these warnings.
    program_end : float or None
        The last minute of the program that `observe` saw.
    """

    name: ClassVar[str] = "experiment"
    quantity = "signal"
    kinds: ClassVar[tuple[AssayKind, ...]] = ()
    synchronous: ClassVar[bool] = False
    timed: ClassVar[bool] = False
    directional: ClassVar[bool] = False
    positional: ClassVar[bool] = True
    uses: tuple[str, ...] = ()
    relative_noise: ClassVar[bool] = False
    least_noise: ClassVar[float] = 1e-3
    drift_bins: ClassVar[int] = 40
    discrepancy: ClassVar[float] = DISCREPANCY
    tails: ClassVar[float] = 8.0  # Near Gaussian within 2 SDs, and forgiving of repeats and unmappable bins.
    program_end: float | None = None
    # For `measured`: the constructor's first argument, the dim of the samples, the long name, and the units.
    _labels: ClassVar[tuple[str, str, str, str]] = ("values", "sample", "", "1")

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        cls.timed = cls.timed or cls.synchronous
        registry.register(cls)

    def __init__(
        self, values: Any, x: Any, *, times: Any = None, culture: bool = False, circular: bool = False, notes: Any = ()
    ) -> None:
        name, dim, long_name, units = self._labels
        if isinstance(values, xr.DataArray) and "x" in values.dims:  # Its shape alone may fit either way round.
            values = values.transpose(..., "x")
        x, values = _checks.axis("x", x, 2), np.atleast_2d(_checks.floats(name, values))
        _checks.even_step("x", x, "Keep every bin, with NaN where there is no measurement.")
        if self.synchronous != (times is not None):
            raise ValueError(f"A {type(self).__name__} {'needs the' if self.synchronous else 'takes no'} times.")
        samples: Any = np.arange(1, len(values) + 1)
        if self.synchronous:
            dim, samples = "time", _checks.axis("times", times)
            if samples.min() < 0:
                raise ValueError(f"times must be zero or above, not {samples.min():g}. Count minutes from the start.")
        if values.shape != (len(samples), len(x)):
            cure = "Transpose it." if len(values) == len(x) else f"Give one row per {dim}."
            rows = f"{len(samples)} times and " * self.synchronous
            raise ValueError(f"{name} has shape {values.shape}, but there are {rows}{len(x)} bins. {cure}")
        for k, i in np.argwhere(np.isinf(values))[:1]:
            when = f"{samples[k]:g} min, " * self.synchronous
            raise ValueError(f"{name} is infinite at {when}{x[i]:g} kb. Mark missing data with NaN.")
        if np.isnan(values).all():
            raise ValueError(f"{name} holds no data: every value is NaN. Give at least one measurement.")
        about = {"long_name": "sample time", "units": "min"} if self.synchronous else {}
        coords = {dim: (dim, samples, about), "x": ("x", x, X_ATTRS)}
        attrs = {"long_name": f"measured {long_name or self.quantity}", "units": units}
        self.measured = xr.DataArray(values, coords, (dim, "x"), name, attrs)
        self._keep(culture, circular, notes)

    def _keep(self, culture: bool, circular: bool, notes: Any) -> None:
        self.culture, self.circular = bool(culture), bool(circular)
        self.notes = (notes,) if isinstance(notes, str) else tuple(notes)

    # How it sees a program.

    def operator(self, setup: Setup) -> Any:
        """The `Operator` by which each sample's `signal` follows from s. `setup` has ``v``, ``until`` and `uses`."""
        raise NotImplementedError(f"{type(self).__name__} must define operator(self, setup).")

    def signal(self, values: Array) -> Array:
        """From values as they are held to what the operator gives."""
        return values

    def from_signal(self, signal: Array) -> Array:
        """The other way. Here `signal` is taken to be its own inverse."""
        return self.signal(signal)

    def last_sample(self, start: float) -> float:
        """The minutes from the `start` of S phase to the last sample in it, if the assay is synchronous."""
        return float(self.measured.time.max()) - start

    def last_resolved(self, setup: Setup) -> float | None:
        """The minute of S phase after which it cannot tell one time from another, so that a prior's rate levels off.

        It is inf if it follows S phase to the end, and None if it gives no cause either way, as a mean over time does.
        """
        if not (self.synchronous and self.culture):
            return None
        last = self.last_sample(setup.start)
        return last if self.guess_end(setup.start) > last else np.inf

    def assumptions(self, setup: Setup) -> list[str]:
        """What it takes on trust, in sentences."""
        return []

    def expected(self, program: xr.Dataset, **settings: float) -> Array | None:
        """What it would measure without noise, as [sample, x] on the program's bins. None if its `clock` is wanting."""
        if self.clock and self.clock not in settings:
            return None
        s, t, x = synthetic.unreplicated(program)
        v = float(np.mean(program.attrs.get("v", np.nan)))
        known: dict[str, Any] = {"start": 0.0, "spread": 0.0, "gain": 1.0, "blur": 0.0} | settings
        operator: Operator = self.operator(Setup(v, until=float(t[-1]), **known))
        field = s(operator.times) < 0.5 if operator.sharp else 1 - s(operator.times)
        field = -np.gradient(1.0 * field, x, axis=1) if operator.slope else 1 - field
        return self.from_signal((operator.offset + operator.extra)[:, None] + operator.weights @ field)

    @classmethod
    def observe(cls, program: Any, noise: Any, seed: int | None = None, **keywords: Any) -> Self:
        """A synthetic experiment on what `forward` or `simulate` returns.

        The keywords are the constructor's, such as ``times``; those in `uses`; and ``resolution``, as in `observe`.
        """
        program = synthetic.program_of(program, whole=not cls.synchronous)
        settings = {name: keywords.pop(name) for name in cls.uses if name in keywords}
        resolution, end = keywords.pop("resolution", None), float(program.t[-1])
        if cls.synchronous:
            keywords["times"] = synthetic.times_within(keywords.get("times"), end)
        blank = cls(np.ones((len(keywords.get("times", [0])), program.x.size)), x=program.x, **keywords)
        if (exact := blank.expected(program, **settings)) is None:
            raise ValueError(f"Give {blank.clock}, in minutes.")
        values, x = synthetic.recorded(blank.signal(exact), program, noise, seed, resolution)
        data = cls(blank.from_signal(values), x=x, circular=synthetic.is_circle(program), **keywords)
        data.program_end = end
        return data

    # Files.

    @classmethod
    def from_files(cls, experiment: Experiment, **options: Any) -> dict[str, Self]:
        """Each chromosome's data, from what `read` found in the files. Here the values are taken as they stand.

        To convert or check them, change `experiment` and then call this method of the base class. Raise `ValueError`
        to refuse the files.

        Parameters
        ----------
        experiment
            ``chromosomes`` holds, under each name, the ``values`` [sample, x] with NaN in gaps and the bin centres
            ``x`` in kb. ``labels`` names the samples, in the order of the files and their columns, and ``times`` has
            their minutes if the assay is `synchronous`. Add to ``notes`` what you assume. ``name`` is for messages.
        **options
            Those of the `AssayKind`.
        """
        few = experiment.drop_chromosomes(with_fewer_bins_than=2)
        if not experiment.chromosomes:
            raise ValueError(
                f"{experiment.name} has no chromosome with values in two bins or more. Give a longer stretch."
            )
        if few:
            experiment.notes.append(f"Left out {listed(few)} of {experiment.name}, with values in one bin at most.")
        return experiment.build(cls, **options)

    @classmethod
    def from_simulation(cls, simulation: synthetic.Simulation, **options: Any) -> Self:
        """What ``kjma simulate`` writes for one chromosome. Here that is what `observe` gives.

        Parameters
        ----------
        simulation
            ``cells`` are what `simulate` returned, and ``s_phase`` and ``doubling`` are their minutes. ``noise`` is an
            SD as a share of the signal's range, ``seed`` is for drawing it, and ``times`` are the minutes at which to
            sample if the assay is `synchronous`. ``content`` is the share of the genome copied, over ``t``.
        **options
            Those of the `AssayKind`.
        """
        options |= {name: getattr(simulation, name) for name in cls.uses if name in ("s_phase", "doubling")}
        if cls.synchronous:
            options["times"] = simulation.times
        if cls.relative_noise:
            noise = Noise(simulation.noise, relative=True)
        else:
            exact = cls.observe(simulation.cells, 0, **options).measured
            noise = Noise(simulation.noise * float(exact.max() - exact.min()))
        return cls.observe(simulation.cells, noise, simulation.seed, **options)

    # First guesses, from which the search for the hyperparameters and the rate starts.

    def guess_noise(self) -> Noise:
        """The noise that the roughness of the data suggests."""
        values = self.measured.values
        if not self.culture:
            return white_noise(values)
        like = Noise(self.least_noise, relative=self.relative_noise, tails=self.tails)
        return apparent_noise(values, self.signal(values), like, self.drift_bins * self.bin_width)

    def guess_gain(self) -> float:
        """The gain, if it `uses` one."""
        return 1.0

    def guess_start(self) -> float:
        """The minute at which S phase starts in real data, if it `uses` that."""
        return 0.0

    def guess_end(self, start: float) -> float:
        """When all is copied: in minutes of S phase if it is `timed`, and otherwise in units of its `clock`."""
        if not self.timed:
            return _LATEST
        return self.program_end or (2 * self.last_sample(start) if self.synchronous else self.guess_reach() / 2)

    def guess_reach(self) -> float:
        """Roughly how far, in kb, a fork could travel before all is copied."""
        return _MEMORIES * scales.memory(self._mean(), self.bin_width)

    def guess_timing(self) -> Array:
        """For each bin, a rough measure that is higher where it is copied later. NaN in gaps."""
        return -self._mean()

    def guess_rate(self, v: float, start: float) -> float | None:
        """The constant initiation rate, per kb per minute, that suits the data; or None if they do not show it."""
        return None

    # On other bins.

    def between(self, start: float, end: float) -> Self:
        """The bins whose centres lie between two places in kb. A fit lets forks enter where they were cut."""
        start, end = _checks.number("start", start, signed=True), _checks.number("end", end, signed=True)
        if not self.positional:
            return self
        low, high = self.x[0] - self.bin_width / 2, self.x[-1] + self.bin_width / 2
        if np.count_nonzero((start <= self.x) & (self.x < end)) < 2:
            raise ValueError(
                f"Fewer than two bins of the {self.name} lie between {start:,g} and {end:,g} kb. Choose a wider "
                f"stretch, within {low:,g} to {high:,g} kb."
            )
        other = copy.copy(self)
        other.measured = measured.between(self.measured, max(start, low), min(end, high))
        other.circular = self.circular and len(other.x) == len(self.x)
        other.flags = tuple(flag for flag in self.flags if flag.start is None or overlaps(flag, start, end))
        return other

    def rebinned(self, width: float) -> Self:
        """The means over bins of this many kb, which must be a whole number of the present bins."""
        count = _checks.number("width", width) / self.bin_width
        if not self.positional:
            return self
        if abs(count - round(count)) > 1e-3 or not 1 <= round(count) < len(self.x):
            raise ValueError(
                f"Bins of {width:g} kb cannot be made from {len(self.x):,} of {self.bin_width:g} kb. Give a multiple "
                "of that width, which leaves two bins or more."
            )
        other = copy.copy(self)
        other.measured = measured.merged(self.measured, round(count))
        if len(self.x) % round(count):  # The last bin is short.
            other.measured.attrs.setdefault(LENGTH, round(1000 * (self.x[-1] + self.bin_width / 2)))
        return other

    # What it is.

    @property
    def x(self) -> Array:
        """The bin centres in kb."""
        return self.measured.get_index("x").values  # Many times quicker than measured.x.

    @property
    def parts(self) -> tuple["Assay", ...]:
        """Itself alone, so that it can be handled as a `Joint` is."""
        return (self,)

    @property
    def empty(self) -> bool:
        """True only of a window without data, or of a part of a `Joint` whose files lack the chromosome."""
        return bool(np.isnan(self.measured.values).all())

    @property
    def clock(self) -> str | None:
        """The hyperparameter that turns its unit of time into minutes, if it has one."""
        return next((name for name in self.uses if name in ("s_phase", "doubling")), None)

    @property
    def title(self) -> str:
        """For plots: that of its kind."""
        own = (kind.title for kind in self.kinds if kind.options.items() <= self.options.items())
        return next(own, self.name[0].upper() + self.name[1:])

    @property
    def options(self) -> dict[str, Any]:
        """The constructor's keywords, apart from `x` and `times`."""
        constructors = [vars(cls)["__init__"] for cls in type(self).__mro__[:-1] if "__init__" in vars(cls)]
        own = [name for one in constructors for name in inspect.getfullargspec(one).kwonlyargs if hasattr(self, name)]
        left_out = {"times"} if self.positional else {"times", "circular"}
        return {name: getattr(self, name) for name in ("culture", "notes", "circular", *own) if name not in left_out}

    def describe(self) -> str:
        """Its samples, in a few words."""
        samples = self.measured[self.measured.dims[0]].values
        span = f" from {samples.min():g} to {samples.max():g} min" * self.synchronous
        return f"{len(samples)} {self.measured.dims[0]}{'s' * (len(samples) > 1)}{span}"

    def to_dataset(self) -> xr.Dataset:
        """What a saved result keeps beside the `options`. `measured` must be in it, as ``observed``."""
        return self.measured.to_dataset(name="observed")

    @classmethod
    def from_dataset(cls, saved: xr.Dataset, **options: Any) -> Self:
        """The other way."""
        observed = saved.observed.transpose(..., "x")
        options |= {"x": observed.x.values} | ({"times": observed.time.values} if cls.synchronous else {})
        try:
            data = cls(observed.values, **options)
        except ValueError:  # One part of several may have no data on a chromosome, which a constructor refuses.
            data = cls(np.ones(observed.shape), **options)
            data.measured.values = observed.values
        data.measured.attrs |= {
            name: int(observed.attrs[name]) for name in (LENGTH, OPEN_END) if name in observed.attrs
        }
        if WEIGHT in observed.coords:
            data.measured.coords[WEIGHT] = data.measured.dims, observed.coords[WEIGHT].values
        return data

    def _mean(self) -> Array:
        return scales.mean(self.measured.values, axis=0)

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__}: {self.describe()}, {len(self.x):,} bins of {self.bin_width:g} kb"
            f"{' on a circle' * self.circular}, {np.isnan(self.measured.values).mean():.0%} missing>"
        )
