"""Whether the chromosomes are circles."""

from collections.abc import Mapping

import numpy as np

from ...assays import scales
from ...assays.base import Assay
from ...assays.copy_number import CopyNumber
from ...formats.chromosomes import listed

_END = 0.02  # The share of a chromosome over which the level of an end is taken.
_OPTION = "circular={} (--{} on the command line)"


def _is_window(part: Assay) -> bool:
    return bool(part.x[0] > part.bin_width)


def _closes(part: Assay) -> bool:
    """Telomeres are copied late, so two ends that are early, and alike, are one place."""
    values, count = scales.mean(part.measured.values, axis=0), max(round(_END * len(part.x)), 5)
    ends = values[:count], values[-count:]
    if _is_window(part) or len(values) < 10 * count or any(np.isnan(end).mean() > 0.5 for end in ends):
        return False
    lower, higher = sorted(float(np.nanmedian(end)) for end in ends)
    low, middle, high = np.nanpercentile(values, [5, 50, 95])
    scatter = np.nanmedian(np.abs(np.diff(values))) / np.sqrt(count)
    return bool(higher - lower < (high - low) / 8 + 3 * scatter and lower > middle + (high - low) / 10 + 3 * scatter)


def shown_by(parts: Mapping[str, Assay]) -> bool:
    """Whether marker frequency closes on the main chromosomes. Their plasmids are then circles too."""
    longest = max(len(part.x) for part in parts.values())
    return all(_closes(part) for part in parts.values() if len(part.x) > longest / 2)


def settle(experiments: list[dict[str, Assay]], circular: bool | None) -> list[str]:
    """Mark the circles, and say why."""
    growing = [parts for parts in experiments if _is_growing(next(iter(parts.values())))]
    if circular is not None:
        notes = [f"The chromosomes are {'circles' if circular else 'linear'}, as stated."]
    elif circular := bool(growing) and all(map(shown_by, growing)):
        notes = [
            "The chromosomes were taken as circles, since marker frequency is high, and alike, at both ends of the "
            f"longest. If they are not, give {_OPTION.format(False, 'linear')}."
        ]
    else:
        cure = _OPTION.format(True, "circular")
        notes = [f"The chromosomes were taken as linear. If they are circles, give {cure}."] * bool(growing)
    if circular:
        names = dict.fromkeys(name for parts in experiments for name in parts)
        windows = [name for name in names if all(_is_window(parts[name]) for parts in experiments if name in parts)]
        notes += [f"A window cannot be a circle, so {listed(windows)} stayed linear."] * bool(windows)
        for parts in experiments:
            for name, part in parts.items():
                part.circular = name not in windows
    return notes


def _is_growing(part: Assay) -> bool:
    return isinstance(part, CopyNumber) and part.cells == "growing"
