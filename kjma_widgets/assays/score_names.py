"""How a timing score is told by its names. Other assays ask too, so as not to take one for their own."""

import re

import numpy as np

from ..formats import names
from ..formats.track import Track

KEY = "timing-score"

_RATIO = r"\b(e (over |vs )?l|el|early (over |vs )?late)\b|log ?2 ?el\b"
_TURNED = r"\b(l (over |vs )?e|late (over |vs )?early)\b|log ?2 ?le\b"
_NAMES = rf"wave ?signal|nanotiming|\bbrdu\b|\btiger\b|\bz ?scores?\b|\b(rt|timing) ?(score|index)|{_RATIO}|{_TURNED}"
_IF_SIGNED = r"\b(rt|replication timing|log ?2)\b"  # These head minutes too, which are not below zero.


def _says(pattern: str, track: Track) -> bool:
    return bool(re.search(pattern, " | ".join(map(names.spaced, [*track.names, track.file, track.title]))))


def is_signed(track: Track) -> bool:
    """Whether much of it lies on each side of zero."""
    values = np.concatenate([rows.value[:100_000] for rows in track.rows.values()])
    return bool(min(np.mean(values < 0), np.mean(values > 0)) > 0.05)


def is_named_as_one(track: Track) -> bool:
    """Whether its names say that it is a score."""
    return _says(_NAMES, track) or (_says(_IF_SIGNED, track) and is_signed(track))


def is_late_high(track: Track) -> bool:
    """Whether it is named like log₂(late / early)."""
    return _says(_TURNED, track)
