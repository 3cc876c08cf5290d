"""What differs between two conditions."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special

from .. import _checks
from .._blas import one_thread
from .._checks import Array
from .._progress import Progress, Task
from ..assays import binning
from ..assays.joint import positional
from ..constants import LEAST_EFFICIENCY
from ..formats.chromosomes import listed, spelled
from ..inference.priors.base import correlation_length
from ..inference.settings import Settings
from ..theory.program import PROFILES, VARIABLES
from ..theory.rates import X_ATTRS
from .origin_calls import measure, regions
from .posterior import Posterior, draws_of
from .summary import drawn
from .uncertainty import difference_band, quantiles

_FEWEST_DRAWS = 40
_FEWEST_ORIGINS = 30  # From which their own scatter is worth having.
_COLUMNS = ["chrom", "position", "time_first", "time_second", "efficiency_first", "efficiency_second"]


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The second condition less the first, as `compare` returns it.

    Attributes
    ----------
    difference : xarray.Dataset, or a dict of them by chromosome
        The band of the change in each profile: its lower edge, median and upper edge, on a leading dim ``quantile``.
    origins : pandas.DataFrame
        Every origin of either condition, clearest change first: its ``position`` in kb; the mean ``time`` at which it
        is copied and its ``efficiency``, in each condition; the ``delay`` and the ``efficiency_change``, each with the
        ``_low`` and ``_high`` ends of its interval; and the ``p_value`` of the delay. ``change`` is "later",
        "earlier" or empty.
    level : float
    notes : tuple of str
        How the two were lined up, and how many calls to expect by chance.
    """

    difference: Any
    origins: pd.DataFrame
    level: float
    notes: tuple[str, ...]

    @property
    def changed(self) -> pd.DataFrame:
        """The origins that are copied later or earlier."""
        return self.origins[self.origins.change != ""]

    def __repr__(self) -> str:
        shown = self.changed.head(20)[["chrom", "position", "change", "delay", "delay_low", "delay_high"]]
        return "\n".join([*self.notes, *[shown.to_string(index=False, float_format="%.1f")] * bool(len(shown))])


@dataclass
class _Pair:
    """One chromosome's profiles in both conditions, each as [draw, x]."""

    x: Array
    first: dict[str, Array]
    second: dict[str, Array]
    covered: np.ndarray
    settings: tuple[Settings, Settings]
    real: bool


def _checked(name: str, which: str, posterior: Any) -> Posterior:
    where = f"{which}[{name!r}]" if name else which
    if not isinstance(posterior, Posterior):
        raise ValueError(
            f"{where} must be a Posterior, not a {type(posterior).__name__}. Differences need bands: use "
            "model.sample(), or kjma invert without --draws 0."
        )
    if not positional(posterior.fit.data):
        raise ValueError(f"{where} is of fibres alone, which have no places to compare. Plot both bands of the rate.")
    if (count := draws_of(posterior).which.size) < _FEWEST_DRAWS:
        raise ValueError(f"{where} has {count} draws, too few to compare. Sample {_FEWEST_DRAWS} or more.")
    return posterior


def _pair(name: str, first: Posterior, second: Posterior, task: Task) -> _Pair:
    own, other = first.fit.data.x, second.fit.data.x
    inside = (own >= other[0] - 1e-6) & (own <= other[-1] + 1e-6)
    covered = (binning.covered(first.fit.data) & (np.interp(own, other, binning.covered(second.fit.data)) > 0.5))[
        inside
    ]
    if covered.sum() < 2:
        raise ValueError(
            f"The two have no data on the same stretch of {name or 'the chromosome'}. Are they one genome?"
        )
    count, sides = max(draws_of(one).which.size for one in (first, second)), []
    # One side runs backwards, since chains with the same seed can fall into step.
    for one, order in ((first, np.arange(count)), (second, np.arange(count)[::-1])):
        flat = {key: a.reshape(-1, a.shape[-1]) for key, a in drawn(one, task.pause).items()}
        sides.append(
            {
                key: np.array([np.interp(own[inside], one.fit.data.x, a[k % len(a)]) for k in order], np.float32)
                for key, a in flat.items()
            }
        )
    real = first.fit.data.culture or second.fit.data.culture
    return _Pair(own[inside], sides[0], sides[1], covered, (first.fit.settings, second.fit.settings), real)


def _line(first: Array, second: Array, stretch: bool) -> tuple[float, float]:
    """The pace and shift that match the second's times to the first's, in the places that changed least."""
    kept = np.ones(len(first), bool)
    for _ in range(10):
        pace = float(first[kept].std() / max(second[kept].std(), 1e-9)) if stretch else 1.0
        shift = float(np.median((first - pace * second)[kept]))
        misses = np.abs(first - pace * second - shift)
        kept = misses <= 3.7 * np.median(misses)  # 2.5 SDs
    return pace, shift


def _line_up(pairs: list[_Pair]) -> list[str]:
    """Put the second condition on the first one's clock, as far as the data leave the clocks open."""
    (a, b), real = pairs[0].settings, pairs[0].real
    free = a.leeway.keys() | b.leeway.keys()
    if not real and not free & {"clock", "start"}:
        return []
    first, second = (
        np.concatenate([side["mean_time"].mean(axis=0)[pair.covered] for pair, side in zip(pairs, sides, strict=True)])
        for sides in ([pair.first for pair in pairs], [pair.second for pair in pairs])
    )
    pace, shift = _line(first, second, "clock" in free)
    strength = pace * a.v / b.v if "clock" in free or real else 1.0  # Since p = v dT/dx.
    for pair in pairs:
        pair.second["mean_time"] = pace * pair.second["mean_time"] + shift
        for name in ("polarity", "initiation_profile", "termination_profile"):
            pair.second[name] *= strength
    for sides in ([pair.first for pair in pairs], [pair.second for pair in pairs]):
        # What a draw shares throughout the genome has just been set aside, so its uncertainty no longer counts.
        common = np.hstack([side["mean_time"][:, pair.covered] for pair, side in zip(pairs, sides, strict=True)])
        for side in sides:
            side["mean_time"] -= (common.mean(axis=1) - common.mean())[:, None]
    what = "start or pace" if "clock" in free else "start"
    return [
        f"The data cannot show a change in the {what} of S phase as a whole, so changes are relative to the rest of "
        f"the genome. The second condition's times were put on the first one's clock, as {pace:.2f} t {shift:+.1f} min."
    ]


def _origins(name: str, pair: _Pair) -> list[tuple[list[Any], Array, Array]]:
    """For each origin: its `_COLUMNS`, and the draws of its delay and of its change in efficiency."""
    dx, sides, found = float(pair.x[1] - pair.x[0]), (pair.first, pair.second), []
    both = {key: np.array([side[key].mean(axis=0) for side in sides]) for key in ("initiation_profile", "polarity")}
    length = max(correlation_length(one.prior, 0.0) for one in pair.settings)
    for centre, own in regions(both, length, dx, pair.settings[0].ends == "periodic"):
        times = [side["mean_time"][:, own].mean(axis=1) for side in sides]
        shares = [measure(side, centre, own, dx)[0] for side in sides]
        if pair.covered[own].any() and max(map(np.median, shares)) >= LEAST_EFFICIENCY:
            row = [name, pair.x[0] + dx * centre, *(float(np.median(one)) for one in (*times, *shares))]
            found.append((row, times[1] - times[0], shares[1] - shares[0]))
    return found


def _table(pairs: dict[str, _Pair], level: float) -> tuple[pd.DataFrame, float]:
    """And the factor by which the uncertainty was widened."""
    rows, one = [row for name, pair in pairs.items() for row in _origins(name, pair)], next(iter(pairs.values()))
    delays, gains = (np.reshape([row[k] for row in rows], (-1, len(one.first["polarity"]))).T for k in (1, 2))
    scores = delays.mean(axis=0) / np.maximum(delays.std(axis=0), 1e-9)
    # Two real cultures differ by more than their noise. Most origins are taken to be unchanged, and show by how much.
    wider = max(1.4826 * float(np.median(np.abs(scores))), 1) if one.real and len(rows) >= _FEWEST_ORIGINS else 1.0
    table = pd.DataFrame([row[0] for row in rows], columns=_COLUMNS)
    for column, name, draws in (("delay", "mean_time", delays), ("efficiency_change", "efficiency", gains)):
        low, middle, high = difference_band(name, draws, wider, one.settings[0].leeway, level)
        table = table.assign(**{column: middle, f"{column}_low": low, f"{column}_high": high})
    table["p_value"] = 2 * special.ndtr(-np.abs(scores) / wider)
    table["change"] = np.where(table.p_value < 1 - level, np.where(scores > 0, "later", "earlier"), "")
    return table.iloc[np.argsort(-np.abs(scores), kind="stable")].reset_index(drop=True), wider


def _difference(pair: _Pair, wider: float, level: float) -> xr.Dataset:
    allowed, variables = pair.settings[0].leeway, {}
    for name in PROFILES:
        about = VARIABLES[name][1]
        edges = difference_band(name, pair.second[name] - pair.first[name], wider, allowed, level)
        variables[name] = ("quantile", "x"), edges, about | {"long_name": f"change in {about['long_name']}"}
    return xr.Dataset(variables, {"quantile": quantiles(level), "x": ("x", pair.x, X_ATTRS)})


def _matched(first: Mapping[str, Any], second: Mapping[str, Any]) -> tuple[dict[str, str], list[str]]:
    names = {name: spelled(name, list(second)) for name in first}
    names = {name: other for name, other in names.items() if other in set(second)}
    if not names:
        raise ValueError(f"No chromosome is in both: the first has {listed([*first])}, the second {listed([*second])}.")
    alone = [name for name in first if name not in names] + [name for name in second if name not in names.values()]
    return names, [f"Left out {listed(alone)}, which only one condition has."] * bool(alone)


def compare(first: Any, second: Any, level: float = 0.95, *, progress: Progress = True) -> Comparison:
    """Find what differs between two conditions, such as a wild type and a mutant.

    Parameters
    ----------
    first, second : Posterior, dict of Posterior by chromosome, or GenomeResult
        From independent experiments, on any bins. Differences are the second less the first, on the first one's bins.
    level : float
        The probability within each band. An origin that has not changed is called with a chance of about 1 − `level`.
    progress : bool or callable
        As in `Model.fit`.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> def sampled(rates, seed):
    ...     source = kjma.point_origins([20, 80], rates, x=np.arange(100) + 0.5, t=np.arange(51))
    ...     data = kjma.observe(kjma.forward(source), range(5, 45, 5), 0.05, seed)
    ...     prior = kjma.Origins([20, 80], rate=0.1, decades=1, duration=50, interaction=0.1)
    ...     return kjma.Model(data, 2.0, 0.05, prior).sample(400, seed=seed, progress=False)
    >>> found = kjma.compare(sampled([0.3, 0.3], 0), sampled([0.3, 0.05], 1), 0.999, progress=False)
    >>> found.changed.position.round(-1).tolist(), found.changed.change.tolist()
    ([80.0], ['later'])
    """
    if _checks.number("level", level) >= 1:
        raise ValueError(f"level must lie between 0 and 1, as 0.95 does, not {level!r}.")
    if (several := isinstance(first, Mapping)) != isinstance(second, Mapping):
        raise ValueError("first and second must both be posteriors, or both be dicts of them by chromosome.")
    first, second = (first, second) if several else ({"": first}, {"": second})
    (names, notes), pairs = _matched(first, second), {}
    with one_thread(), Task("Comparing", progress) as task:
        for name, other in names.items():
            sides = _checked(name, "first", first[name]), _checked(other, "second", second[other])
            pairs[name] = _pair(name, *sides, task)
            task.report(len(pairs) / len(names))
    count = min(len(pair.first["polarity"]) for pair in pairs.values())
    for side in (side for pair in pairs.values() for side in (pair.first, pair.second)):
        side.update({key: values[:count] for key, values in side.items()})
    notes += _line_up(list(pairs.values()))
    table, wider = _table(pairs, level)
    if wider > 1.05:
        notes.append(
            f"Typical origins differ by {wider:.1f} times their uncertainty, so all intervals are that much wider."
        )
    later, earlier = (int((table.change == word).sum()) for word in ("later", "earlier"))
    notes.append(
        f"Of {len(table):,} origins, {later:,} are copied later in the second condition and {earlier:,} earlier. "
        f"Chance alone would give up to about {(1 - level) * len(table):.2g} such calls."
    )
    differences = {name: _difference(pair, wider, level) for name, pair in pairs.items()}
    return Comparison(differences if several else differences[""], table, float(level), tuple(notes))
