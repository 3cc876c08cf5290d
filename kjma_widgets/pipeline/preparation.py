"""Which chromosomes are fitted, under which names, and on which bins."""

from collections.abc import Mapping, Sequence

from .._checks import option
from ..assays.base import Data
from ..assays.binning import coarsened, covered, fitting_width, pooled
from ..assays.joint import on_chromosome, positional
from ..constants import FEWEST_BINS
from ..formats.bins import edges
from ..formats.chromosomes import is_extrachromosomal, listed, spelled
from ..formats.regions import parse_region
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
        if is_extrachromosomal(name):
            left_out.setdefault("organelles and plasmids do not replicate with S phase", []).append(name)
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
        notes.append(f"Tracks cannot hold a name with spaces or a leading #. Wrote {listed(renamed)}.")
    chosen = {forms[name]: on_chromosome(data, forms[name]) for name, data in genome.items() if name in kept}
    return chosen, notes_of(genome) + notes


def in_region(genome: Mapping[str, Data], text: str) -> tuple[dict[str, Data], list[str]]:
    """The one chromosome that a region names, cut to it, and a note."""
    region = parse_region(text, list(genome))
    if not (name := spelled(region.chrom, list(genome))) or not positional(genome[name]):
        raise ValueError(
            f"{option('region', text)}: the data hold no such chromosome. They hold {listed([*genome], 30)}."
        )
    if region.end is None:
        return {name: genome[name]}, []
    start, end = region.within(*edges(genome[name].x)[[0, -1]].tolist())
    data = genome[name].between(start / 1000, end / 1000)
    if covered(data).sum() < FEWEST_BINS:
        raise ValueError(f"{option('region', text)} holds data in fewer than {FEWEST_BINS} bins. Choose a wider one.")
    return {name: data}, [f"Only {name}:{start:,}-{end:,} is fitted, and forks may enter where it was cut."]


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
