"""Mean or median replication times, in minutes."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...assays.base import Assay
from ...assays.replication_times import ReplicationTimes
from ...formats import bins
from ...formats.tables.headings import minutes_in_unit
from .experiment import STATE, Experiment, Unclear

_HUGE = 10  # Times the median error.
_FEW_MINUTES = 2.5  # Times that stay below this are more likely shares of S phase, copy numbers or log ratios.


def _mask_errors(found: Experiment, k: int) -> None:
    track = found.tracks[k]
    known = np.concatenate([rows.value[rows.value > 0] for rows in track.errors.values()])
    if not len(known):
        return
    most, count = _HUGE * np.median(known), 0
    for name, errors in bins.on_bins([replace(track, rows=track.errors)])[0].items():
        if one := found.chromosomes.get(name):
            huge = np.isin(one.x, errors.x[errors.values[0] > most]) & ~np.isnan(one.values[k])
            one.values[k, huge] = np.nan
            count += int(huge.sum())
    found.notes.append(
        f"{count:,} bin(s) of {track.name} whose error is above {most:.3g}, {_HUGE} times the median error, are gaps. "
        "The errors are not otherwise used."
    )


def convert(found: Experiment) -> dict[str, Assay]:
    found = found.taken(found.roles()[0])
    for k, track in enumerate(found.tracks):
        unit, high = minutes_in_unit(track.column), np.percentile(found.pooled(k), 98)
        if unit is None and high < _FEW_MINUTES and not found.stated:
            raise Unclear(f"{track.name} should hold minutes, but nearly all its values are below {high:.3g}. {STATE}")
        if track.errors:
            _mask_errors(found, k)
        for one in found.chromosomes.values():
            one.values[k] *= unit or 1
        if unit != 1:
            how = f"multiplied by {unit:.4g} to give" if unit else "taken as"
            found.notes.append(f"The times of {track.name} were {how} minutes.")
        values = found.pooled(k)
        if (values == 0).any() and (values != 0).any() and values.min() == 0:
            rest = values[values != 0]
            if rest.min() > np.ptp(np.percentile(rest, [2, 98])) / 4:
                for one in found.chromosomes.values():
                    one.values[k, one.values[k] == 0] = np.nan
                found.notes.append(f"A time of 0 lies far from the others of {track.name}, and was taken as missing.")
    found.notes.append("Replication times may count from any moment, such as the release of the culture.")
    return found.profiles(partial(ReplicationTimes, statistic=found.assay.removesuffix("-time")))
