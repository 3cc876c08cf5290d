"""Slips in the units, which make a lattice that would take hours, or a result that means nothing."""

from ..assays.base import Data
from ..assays.joint import positional
from ..constants import LONGEST_S_PHASE, PLAUSIBLE_SPEEDS

# In real data a fork crosses from a few bins to a few hundred, in ten minutes to 16 hours.
_MOST_BINS, _MOST_MINUTES = 1500, 1000
_WIDEST, _NARROWEST = 100, 0.005  # kb. Bins beyond these are suspect.
_MOST_LENGTHS = 3  # Of the whole stretch, that a fork might travel.


def check_units(data: Data, v: float, minutes: float) -> None:
    """Refuse scales that are both unlike any experiment's and unfit for a lattice. The data span `minutes`."""
    width, placed = data.bin_width, bool(positional(data))
    crossed = v * minutes / width
    many, brief = crossed > _MOST_BINS, minutes < 1
    overshoots = crossed > _MOST_LENGTHS * len(data.x) and width <= _WIDEST / 1000
    slips = {
        "Is v in bp/min? Give it in kb/min.": v > PLAUSIBLE_SPEEDS[1] and (many or brief),
        "Is x in bp? Give it in kb.": placed and width > _WIDEST and (crossed < 1 or minutes > 3 * LONGEST_S_PHASE),
        "Are the times in seconds? Give them in minutes, or use wider bins.": many and minutes > _MOST_MINUTES,
        "Is x in Mb? Give it in kb.": placed and ((many and overshoots) or (brief and width < _NARROWEST)),
    }
    for cure in filter(slips.get, slips):
        raise ValueError(
            f"At v = {v:g} kb/min, a fork crosses {crossed:,.6g} bins of {width:g} kb in the {minutes:,.4g} min of S "
            f"phase that the data span, which cannot be fitted. {cure}"
        )
