"""The chromosomes' lengths, from a file of sizes or from the headers of bigWig files."""

from dataclasses import replace

from . import blocks, cells, limits
from .chromosomes import is_extrachromosomal, listed, spelled
from .request import CHROM_SIZES
from .source import Source, quoted
from .track import Track

_SHAPE = "a chromosome and its length in bp, as in UCSC's chrom.sizes or a .fai file"
_BED_COLUMNS = 3


def parse(source: Source) -> dict[str, int]:
    """The first two columns, under at most one line of headings."""
    lengths: dict[str, int] = {}
    for k, (line, text) in enumerate(source.lines() if source.is_text else ()):
        row = blocks.split(text, next((separator for separator in "\t;," if separator in text), None))
        if len(row) > 1 and cells.number(row[1]) is None and k == 0:
            continue
        if not 1 < blocks.filled(row) != _BED_COLUMNS + 1:  # Four columns are a track.
            raise source.error(line, f"expected {_SHAPE}, found {quoted(text)}.")
        whole = len(row) >= _BED_COLUMNS and row[1].strip() == "0"  # As bedtools writes a genome.
        length = cells.number(row[1 + whole].replace(",", ""))
        if length is None or not 1 <= length <= limits.MAX_POSITION or length % 1:
            raise source.error(line, f"expected {_SHAPE}, found {quoted(text)}.")
        name = cells.chromosome(f"{source.name}, line", row[0], line)
        if lengths.setdefault(name, int(length)) != length:
            raise source.error(line, f"{name} has another length above. Keep one of the two lines.")
    if not lengths:
        raise ValueError(f"{source.name} holds no lengths. Each line should have {_SHAPE}.")
    return lengths


def _from_headers(tracks: list[Track]) -> dict[str, int]:
    first: dict[str, Track] = {}
    for track in tracks:
        for name, length in track.lengths.items():
            other = first.setdefault(name, track)
            if other.lengths[name] != length and not is_extrachromosomal(name):
                raise ValueError(
                    f"{name} has {other.lengths[name]:,} bp in {other.name} and {length:,} in {track.name}. Are they "
                    f"of different assemblies? If they are of one, give its lengths with {CHROM_SIZES}."
                )
    return {name: track.lengths[name] for name, track in first.items()}


def shared(tracks: list[Track], sizes: Source | None) -> tuple[list[Track], list[str]]:
    """The tracks, each with all the lengths that are known, and notes. A file of `sizes` overrules the headers."""
    names = list(dict.fromkeys(name for track in tracks for name in track.rows))
    if sizes is None:
        lengths = _from_headers(tracks)
        notes = ["The chromosomes' lengths were taken from the bigWig header."] * bool(lengths)
    else:
        stated = parse(sizes)
        # Each name that is spelled alike spares a search through all the others.
        own = {name: name if name in stated else spelled(name, list(stated)) for name in names}
        if names and not any(own.values()):
            raise ValueError(
                f"{sizes.name} gives the lengths of {listed(list(stated))}, but the data are on {listed(names)}. "
                "Give the sizes of the assembly that the data were mapped to."
            )
        lengths = {name: stated[other] for name, other in own.items() if other}
        notes = [f"The chromosomes' lengths were taken from {sizes.name}."]
    return [replace(track, lengths=lengths) for track in tracks], notes
