"""Systematic uncertainty: what data cannot measure, how large it is taken to be, and saying so.

Without times, a program fits as well at any pace, provided that v keeps step. The sampler holds the pace fixed, so its
draws alone would give narrow bands about an assumption. The pace, the start and the strength of the polarity are
therefore nuisance parameters, with the SDs in ``Settings.leeway``. `results.uncertainty` widens the bands by them.
"""

import math
from collections.abc import Sequence

from ..._numbers import plain
from ...assays.base import Data
from ...assays.joint import positional
from ...assays.noise.model import rounded
from ...constants import (
    DIRECTION_GAIN_SD,
    ENTRY_SD,
    PIVOT,
    PROFILE_SLOPE_SD,
    PUBLISHED_SPEED_SD,
    SLOPE_SD,
    SPEED_SD,
    START_SD,
    STRETCH_SD,
)
from ..settings import Settings, setups
from .fixed import Fixed


def default_systematics(data: Data, fixed: Fixed, until: float) -> dict[str, float]:
    """The SD of each of clock, start and polarity that neither the data nor the user's arguments fix."""
    parts = data.parts
    if any(part.synchronous for part in parts):
        # Such data fix dT/dx, and p = v dT/dx. Draws hold v fixed, though real forks' speed is never known so well.
        found = {"start": ENTRY_SD * until, "polarity": SPEED_SD, "stretch": STRETCH_SD, "pivot": PIVOT * until}
        return {name: float(rounded(sd, 2)) for name, sd in found.items() if data.culture}
    timed = [part for part in parts if part.timed]
    units = {part.clock for part in parts if part.clock}
    paced = bool(timed) or any(getattr(fixed, name) for name in units)
    gains = [gain for part, gain in zip(parts, fixed.gain, strict=True) if part.directional]
    if gains:
        polarity = 0.0 if any(gains) else DIRECTION_GAIN_SD
    else:
        polarity = 0.0 if (paced and fixed.v) or not positional(data) else SLOPE_SD
    clock = 0.0 if paced else math.hypot(0.0 if fixed.v else PUBLISHED_SPEED_SD, polarity)
    if polarity == SLOPE_SD and data.culture and not timed and sum(len(part.measured) for part in parts) == 1:
        polarity = PROFILE_SLOPE_SD
    scaled = any(gain or not part.culture for part, gain in zip(parts, fixed.gain, strict=True) if part.clock)
    started = scaled or (bool(timed) and (fixed.start is not None or not all(part.culture for part in timed)))
    found = {"clock": clock, "start": 0.0 if started else START_SD * until * (2 if timed else 1), "polarity": polarity}
    return {name: float(rounded(sd, 2)) for name, sd in found.items() if sd}


def assumptions(data: Data, settings: Settings, chosen: Sequence[str]) -> tuple[str, ...]:
    """What the data cannot measure, what was taken instead, and how the bands allow for it, in sentences."""
    parts, leeway = data.parts, settings.leeway
    found = [line for part, own in zip(parts, setups(data, settings), strict=True) for line in part.assumptions(own)]
    if not any(part.timed for part in parts):
        found.insert(0, "These data hold no times, so they cannot tell a fast S phase from a slow one.")
        if "v" not in chosen:
            found.insert(1, f"Minutes and rates rest on a fork speed of {settings.v:.3g} kb/min, taken on trust.")
    if "clock" in leeway:
        found.append(f"Bands of minutes and rates allow an SD of {leeway['clock']:.0%} in the pace of S phase.")
    if "start" in leeway:
        scaled = any(part.clock and "gain" in part.uses for part in parts)  # Such a gain trades against the start.
        why = "The earliest places are taken to be copied soon after S phase starts"
        why = why if scaled else "Time counts from about when origins begin to fire"
        found.append(f"{why}. The bands allow ±{plain(leeway['start'], 2)} min for it.")
    if "stretch" in leeway:
        found.append(
            "Faster forks, in cells that are less in step, would look much the same. So the bands allow "
            f"{leeway['stretch']:.0%} in how far each time lies from minute {leeway.get('pivot', 0):g} of S phase."
        )
    if "polarity" in leeway:
        found.append(
            "The data give the shape of the polarity better than its size. Its bands, and those of initiations and "
            f"terminations, allow {leeway['polarity']:.0%} for that."
        )
    if not any(part.synchronous or not part.positional or (len(part.measured) > 2 and part.clock) for part in parts):
        found.append("How the rate changes through S phase comes mostly from the prior.")
    return tuple(dict.fromkeys(found))
