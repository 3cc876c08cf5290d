"""The scales that ``values=`` can name, on each of which a number is linear in the unreplicated fraction s."""

from typing import NamedTuple


class Kind(NamedTuple):
    """A kind of value, with s = offset + slope × value."""

    words: str
    formula: str
    offset: float
    slope: float


KINDS = {
    "copies": Kind("copy numbers, from 1 to 2", "2 − value", 2, -1),
    "unreplicated": Kind("the unreplicated fraction", "value", 0, 1),
    "replicated": Kind("the replicated fraction", "1 − value", 1, -1),
    "percent": Kind("percent replicated", "1 − value / 100", 1, -0.01),
    "percent-unreplicated": Kind("percent unreplicated", "value / 100", 0, 0.01),
    "counts": Kind("read counts, with a control", "2 − copy number", 2, -1),  # Once they have been made copies.
}
