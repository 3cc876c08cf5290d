"""From the replicates' estimates to what changed: profiles, regions and origins."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr
from scipy import ndimage

from ..._checks import Array
from ...constants import LEAST_EFFICIENCY
from ...formats.bins import edges
from ...theory.rates import X_ATTRS
from ...theory.variables import PROFILES, VARIABLES
from ..uncertainty import quantiles
from .replicates import TIMES, Chromosome
from .testing import Difference, Estimates, difference, excursions, q_values

REGIONS = ["chrom", "start", "end", "difference", "q_value"]
_MOST = {"polarity": 2.0, "efficiency": 1.0}  # That a difference can be.


@dataclass
class Contrast:
    """The replicates of two conditions on all chromosomes, and how to test them."""

    chromosomes: dict[str, Chromosome]
    firsts: int  # How many are of the first condition.
    level: float
    empirical: bool  # As `difference` takes it.

    def _sides(self, name: str) -> tuple[Estimates, Estimates]:
        """Over the whole genome."""
        values, variances = (
            np.hstack([[getattr(one, part)[name] for one in own.replicates] for own in self.chromosomes.values()])
            for part in ("means", "variances")
        )
        first, second = slice(self.firsts), slice(self.firsts, None)
        return Estimates(values[first], variances[first]), Estimates(values[second], variances[second])

    def _interval(self, name: str, found: Difference) -> Array:
        leeway = next(iter(self.chromosomes.values())).replicates[0].settings.leeway
        unit = (
            np.hypot(leeway.get("clock", 0), leeway.get("stretch", 0)) if name in TIMES else leeway.get("polarity", 0)
        )
        return found.interval(self.level, unit, _MOST.get(name, np.inf))

    def _split(self, values: Array) -> dict[str, Array]:
        ends = np.cumsum([len(one.x) for one in self.chromosomes.values()])
        return dict(zip(self.chromosomes, np.split(values, ends[:-1], axis=-1), strict=True))

    @cached_property
    def _profiles(self) -> dict[str, Difference]:
        covered = np.concatenate([one.covered for one in self.chromosomes.values()])
        return {name: difference(*self._sides(name), covered, self.empirical) for name in PROFILES}

    def differences(self) -> dict[str, xr.Dataset]:
        """See `Comparison.difference`."""
        found = {
            chrom: xr.Dataset(coords={"quantile": quantiles(self.level), "x": ("x", one.x, X_ATTRS)})
            for chrom, one in self.chromosomes.items()
        }
        for name, own in self._profiles.items():
            about = VARIABLES[name][1]
            for chrom, band in self._split(self._interval(name, own)).items():
                found[chrom][name] = ("quantile", "x"), band, about | {"long_name": f"change in {about['long_name']}"}
        return found

    def means(self) -> dict[str, xr.Dataset]:
        """Each chromosome's mean time and polarity, over (replicate, x), with each replicate's ``condition``."""
        found = {}
        for chrom, one in self.chromosomes.items():
            rows = {name: (("replicate", "x"), [own.means[name] for own in one.replicates]) for name in PROFILES[:2]}
            second = np.arange(len(one.replicates)) >= self.firsts
            found[chrom] = xr.Dataset(rows, {"x": one.x, "condition": ("replicate", second.astype(int))})
        return found

    def regions(self) -> pd.DataFrame:
        """See `Comparison.regions`."""
        found, chromosomes = self._profiles["mean_time"], self.chromosomes.values()
        runs = ndimage.label(np.concatenate([np.r_[one.near_data, False] for one in chromosomes]))[0]
        runs = np.delete(runs, np.cumsum([len(one.x) + 1 for one in chromosomes]) - 1)
        chroms = np.repeat(np.array([*self.chromosomes], object), [len(one.x) for one in chromosomes])
        starts, ends = (np.concatenate([edges(one.x)[part] for one in chromosomes]) for part in (np.s_[:-1], np.s_[1:]))
        rows = [
            (chroms[run.start], starts[run.start], ends[run.stop - 1], found.value[run].mean(), q)
            for run, q in excursions(found, runs, 1 - self.level)
            if q < 1 - self.level
        ]
        return pd.DataFrame(rows, columns=REGIONS).astype(
            {"start": int, "end": int, "difference": float, "q_value": float}
        )

    def origins(self) -> pd.DataFrame:
        """See `Comparison.origins`."""
        rows = []
        for chrom, one in self.chromosomes.items():
            bounds, dx = edges(one.x), one.x[1] - one.x[0]
            for site in one.sites:
                at = round(site.centre) % len(one.x)
                rows.append((chrom, bounds[at], bounds[at + 1], site.name, one.x[0] + dx * site.centre))
        table = pd.DataFrame(rows, columns=["chrom", "start", "end", "name", "position"])
        for name in "time", "efficiency":
            for word, side in zip(("first", "second"), self._sides(name), strict=True):
                table[f"{name}_{word}"] = side.values.mean(axis=0).clip(None, _MOST.get(name, np.inf))
        kept = (np.maximum(table.efficiency_first, table.efficiency_second) >= LEAST_EFFICIENCY).to_numpy()
        table, tests = table[kept].copy(), {}
        for column, name in (
            ("delay", "time"),
            ("efficiency_change", "efficiency"),
            ("own_delay", "own"),
            ("neighbour_delay", "neighbours"),
        ):
            first, second = (Estimates(side.values[:, kept], side.variances[:, kept]) for side in self._sides(name))
            tests[name] = difference(first, second, kept[kept], self.empirical, floor=name in ("own", "neighbours"))
            low, table[column], high = self._interval(name, tests[name])
            table[f"{column}_low"], table[f"{column}_high"] = low, high
        q = {name: q_values(found.p_value) for name, found in tests.items()}
        changed, own, others = (q[name] < 1 - self.level for name in ("time", "own", "neighbours"))
        table = table.assign(
            p_value=tests["time"].p_value,
            q_value=q["time"],
            own_q_value=q["own"],
            change=np.where(changed, np.where(table.delay > 0, "later", "earlier"), ""),
            cause=np.select(
                [own & others, own, others & (table.neighbour_delay.abs() > table.own_delay.abs()), changed],
                ["both", "own", "neighbours", "unclear"],
                "",
            ),
        )
        return table.iloc[np.argsort(-np.abs(tests["time"].t), kind="stable")].reset_index(drop=True)
