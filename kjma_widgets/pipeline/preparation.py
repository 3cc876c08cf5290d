"""Which chromosomes are fitted, under which names, and on which bins."""

from collections.abc import Mapping, Sequence

from .._checks import option
from ..assays.base import Data
from ..assays.binning import coarsened, covered, fitting_width, pooled
from ..assays.joint import on_chromosome, positional
from ..constants import FEWEST_BINS
from ..formats.chromosomes import is_mitochondrial, listed, spelled
from ..io.storage.names import track_names


def _named(genome: Mapping[str, Data], asked: Sequence[str]) -> tuple[set[str], list[str]]:
    found = {}
    for name in asked:
        found[name] = spelled(name, list(genome))
        if not found[name]:
            raise ValueError(
                f"{option('chroms', name)}: the data hold no such chromosome. They hold {listed([*genome], 30)}."
            )
    return set(found.values()), [f"Took the chromosome {name} as {own}." for name, own in found.items() if name != own]


def _worth_fitting(genome: Mapping[str, Data]) -> tuple[set[str], list[str]]:
    left_out: dict[str, list[str]] = {}
    kept = set()
    for name, data in genome.items():
        if is_mitochondrial(name):
            left_out.setdefault("mitochondria do not replicate with S phase", []).append(name)
        elif positional(data) and covered(data).sum() < FEWEST_BINS:
            left_out.setdefault(f"there are data in fewer than {FEWEST_BINS} bins", []).append(name)
        else:
            kept.add(name)
    notes = [f"Leaving out {listed(names, 30)}: {reason}." for reason, names in left_out.items()]
    if not kept:
        raise ValueError(
            f"{' '.join(notes)} No chromosome is left to fit. Name one with {option('chroms')} to fit it anyway."
        )
    return kept, notes


def select(genome: Mapping[str, Data], asked: Sequence[str]) -> tuple[dict[str, Data], list[str]]:
    """Those asked for, in any spelling, or else all that can be fitted; under the names that tracks can hold.

    The notes say how the files were read, and what was chosen here.
    """
    kept, notes = _named(genome, asked) if asked else _worth_fitting(genome)
    forms = track_names(kept)
    if renamed := [f"{name!r} as {forms[name]}" for name in genome if forms.get(name, name) != name]:
        notes.append(f"Tracks cannot hold spaces in a name. Wrote {listed(renamed)}.")
    chosen = {forms[name]: on_chromosome(data, forms[name]) for name, data in genome.items() if name in kept}
    return chosen, notes_of(genome) + notes


def notes_of(genome: Mapping[str, Data]) -> list[str]:
    """Each once."""
    return list(dict.fromkeys(note for data in genome.values() for note in data.notes))


def typical(genome: Mapping[str, Data]) -> dict[str, Data]:
    """Longest first. Beside a circular chromosome the rest are plasmids, with copy numbers of their own."""
    longest_first = sorted(genome.items(), key=lambda item: (-covered(item[1]).sum(), item[0]))
    return dict(longest_first[:1] if longest_first[0][1].circular else longest_first)


def for_fitting(genome: Mapping[str, Data]) -> dict[str, Data]:
    """On bins no finer than is of any use.

    Longest first, so that the cores finish together, and so that the order of the files' rows does not matter.
    """
    width = fitting_width(pooled(list(typical(genome).values())))
    merged = {name: coarsened(data, width) for name, data in genome.items()}
    return dict(sorted(merged.items(), key=lambda item: (-len(item[1].x), item[0])))
