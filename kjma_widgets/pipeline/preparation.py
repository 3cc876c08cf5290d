"""Which chromosomes are fitted."""

from collections.abc import Sequence

from ..assays.base import Data
from ..formats.chromosomes import is_mitochondrial, listed, spelled
from .shared import bins_with_data

_FEWEST_BINS = 5


def _named(genome: dict[str, Data], asked: Sequence[str]) -> tuple[set[str], list[str]]:
    found = {}
    for name in asked:
        found[name] = spelled(name, list(genome))
        if not found[name]:
            raise ValueError(f"--chrom {name}: the files hold no such chromosome. They hold {listed([*genome], 30)}.")
    return set(found.values()), [f"Took --chrom {name} as {own}." for name, own in found.items() if name != own]


def _worth_fitting(genome: dict[str, Data]) -> tuple[set[str], list[str]]:
    left_out: dict[str, list[str]] = {}
    kept = set()
    for name, data in genome.items():
        if is_mitochondrial(name):
            left_out.setdefault("mitochondria do not replicate with S phase", []).append(name)
        elif data._placed and bins_with_data(data) < _FEWEST_BINS:
            left_out.setdefault(f"there are data in fewer than {_FEWEST_BINS} bins", []).append(name)
        else:
            kept.add(name)
    notes = [f"Leaving out {listed(names, 30)}: {reason}." for reason, names in left_out.items()]
    if not kept:
        raise ValueError(f"{' '.join(notes)} No chromosome is left to fit. Name one with --chrom to fit it anyway.")
    return kept, notes


def select(genome: dict[str, Data], asked: Sequence[str]) -> tuple[dict[str, Data], list[str]]:
    """Those asked for, in any spelling, or else all that can be fitted; and notes on the choice."""
    kept, notes = _named(genome, asked) if asked else _worth_fitting(genome)
    return {name: data for name, data in genome.items() if name in kept}, notes
