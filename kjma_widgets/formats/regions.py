"""Regions, written as in a genome browser."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from .chromosomes import spelled

_BP = {"": 1, "b": 1, "k": 1_000, "m": 1_000_000}  # By a unit's first letter.
# Commas must part thousands, so that a decimal comma is refused and not misread.
_POSITION = r"\s*((?:\d{1,3}(?:,\d{3}){1,4}|\d{1,15})(?:\.\d+)?)\s*([km]?(?:bp?)?)\s*"
_RANGE = re.compile(rf"{_POSITION}(?:-|–|\.\.){_POSITION}", re.IGNORECASE)
_FORMS = 'Write it as "chrVI", "chrVI:150,000-250,000" or "chrVI:150-250kb".'


class Region(NamedTuple):
    """A chromosome's name as it was written, and a stretch of it in bp. Without an `end` it is the whole."""

    chrom: str
    start: int = 0
    end: int | None = None

    def within(self, first: int, last: int) -> tuple[int, int]:
        """Its start and end, cut to those of the data, in bp. As in a browser, it may hang over them."""
        if self.end is not None and (self.end <= first or last <= self.start):
            raise ValueError(
                f"{self.chrom}:{self.start:,}-{self.end:,} lies outside the data. "
                f"Choose a region within {self.chrom}:{first:,}-{last:,}."
            )
        return max(self.start, first), min(self.end or last, last)


def parse_region(text: str, names: Sequence[str]) -> Region:
    """Positions are in bp, unless kb or Mb follows. A unit at the end serves the start too.

    `names` are the chromosomes that there are. They tell a name that holds a colon from a name with a range.

    Examples
    --------
    >>> parse_region("chr6:150-250kb", ["chrVI"])
    Region(chrom='chr6', start=150000, end=250000)
    >>> parse_region("contig:1-900", ["contig:1-900"])
    Region(chrom='contig:1-900', start=0, end=None)
    """
    if not isinstance(text, str) or not text.strip():
        raise ValueError(f"{text!r} is not a region. {_FORMS}")
    text = text.strip()
    chrom, colon, stretch = text.rpartition(":")
    if not colon or spelled(text, list(names)):
        return Region(text)
    if not (chrom and (found := _RANGE.fullmatch(stretch))):
        raise ValueError(f"{text!r} is neither a chromosome here nor a region. {_FORMS}")
    first, first_unit, last, last_unit = found.groups()
    start, end = _in_bp(first, first_unit or last_unit), _in_bp(last, last_unit)
    if end <= start:
        raise ValueError(f"{text!r} runs from {start:,} to {end:,} bp. Put the start before the end, in one unit.")
    return Region(chrom.strip(), start, end)


def _in_bp(number: str, unit: str) -> int:
    scale = _BP[unit[:1].lower()]
    if "." in number and scale == 1:
        raise ValueError(f"{number} is not a whole number of base pairs. Add its unit, as in {number}kb or {number}Mb.")
    return round(float(number.replace(",", "")) * scale)
