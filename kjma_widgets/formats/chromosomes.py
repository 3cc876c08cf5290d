"""Chromosome names: which spellings mean the same one."""

import re
from collections import Counter
from dataclasses import replace

from .track import Rows, Track

_UNITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_ROMAN = {"x" * (n // 10) + _UNITS[n % 10]: str(n) for n in range(1, 40)}
# With the accessions of budding and fission yeast, human, mouse, rat, chicken, frog, zebrafish, fly, worm and cress.
_MITOCHONDRIAL = re.compile(
    r"m|mt|mtdna|mito|(\w+_)?mitochondri\w+"
    r"|(nc_(001224|001326|088682|012920|001807|005089|001665|001323|040902|053523|001573|002333|024511|001709|001328"
    r"|037304|001284)|j01415|ay172335|kp263414|aj011856)(\.\d+)?"
)
# Chloroplasts, yeast's 2-micron plasmid and any other by that word, Epstein–Barr virus, and the spike-ins λ and ΦX174.
_OTHER_REPLICONS = re.compile(
    r"pt|pltd|(\w+_)?(chloroplast|plastid|apicoplast)\w*|.*plasmid.*|2[_-]?(micron|[uµμ]m?)|ebv|lambda|phix(174)?"
    r"|(nc_(000932|001398|007605|001416|001422)|j01347)(\.\d+)?"
)
_USUAL = re.compile(r"[0-9]+|[ivx]+|[mwyz]")  # Names that mean the same in either case.


def _bare(name: str) -> str:
    # As in ref|NC_001133|. A track file cannot hold a leading #, and has _ in its place.
    bare = re.sub(r"^(gi\|\d+\|)?(ref|gb|emb|ena)\|([^|]+)\|.*", r"\3", re.sub("^#", "_", name.lower()))
    bare = re.sub(r"^chr(om(osome)?)?[_.-]?(?=.)", "", bare.rstrip("."))
    return "m" if _MITOCHONDRIAL.fullmatch(bare) else re.sub(r"^0+(?=\d+$)", "", bare)


def is_extrachromosomal(name: str) -> bool:
    """Whether this is an organelle's genome, a plasmid or a spike-in. Those keep no time with S phase.

    Examples
    --------
    >>> [is_extrachromosomal(name) for name in ("chrM", "Mito", "ref|NC_001224|", "Pt", "2-micron", "chrX")]
    [True, True, True, True, True, False]
    """
    return _bare(name) == "m" or _OTHER_REPLICONS.fullmatch(_bare(name)) is not None


def _numerals(files: list[set[str]]) -> dict[str, str]:
    """The Roman numerals that safely stand for numbers, given each file's bare names."""
    roman = [bool(names & _ROMAN.keys() - {"x"}) for names in files]
    arabic = [any(name.isdigit() for name in names) for names in files]
    if any(r and a for r, a in zip(roman, arabic, strict=True)):
        return {}  # Two genomes in one file, as with a spike-in.
    # X is ten only among other numerals, and only if the genome has a tenth chromosome.
    with_x = [k for k, names in enumerate(files) if "x" in names]
    ten = any(roman[k] for k in with_x) and not any(arabic[k] for k in with_x) and any("10" in f for f in files)
    return {numeral: number for numeral, number in _ROMAN.items() if numeral != "x" or ten}


def _told_by_case(tracks: list[Track]) -> set[str]:
    """The bare names that one file spells in two ways, as with ctgA and ctga, and that are therefore two contigs."""
    counts = (Counter(_bare(name) for name in track.rows if not _USUAL.fullmatch(_bare(name))) for track in tracks)
    return {bare for own in counts for bare, count in own.items() if count > 1}


def match(tracks: list[Track]) -> tuple[list[Track], list[str]]:
    """The tracks with each chromosome under its first spelling, and notes on that."""
    numerals, apart = _numerals([{_bare(name) for name in track.rows} for track in tracks]), _told_by_case(tracks)
    spellings: dict[str, str] = {}
    renamed: dict[str, str] = {}
    matched = []
    for track in tracks:
        rows: dict[str, Rows] = {}
        errors: dict[str, Rows] = {}
        lengths = {}
        for name, own in track.rows.items():
            bare = _bare(name)
            first = name if bare in apart else spellings.setdefault(numerals.get(bare, bare), name)
            rows[first] = rows[first] + own if first in rows else own
            if name in track.errors:
                errors[first] = errors[first] + track.errors[name] if first in errors else track.errors[name]
            if name in track.lengths:
                lengths[first] = track.lengths[name]
            if first != name:
                renamed[name] = first
        matched.append(replace(track, rows=rows, errors=errors, lengths=lengths))
    pairs = listed([f"{name} as {first}" for name, first in renamed.items()])
    notes = [f"Chromosome names differ in spelling. Took {pairs}."] * bool(renamed)
    alike = list(dict.fromkeys(name for track in tracks for name in track.rows if _bare(name) in apart))
    return matched, notes + [f"{listed(alike)} are spelled much alike, but were kept apart."] * bool(alike)


class NoChromosome(KeyError, ValueError):
    """As a mapping's user expects, and as the user of any other call does."""

    __str__ = ValueError.__str__


def spelled(name: str, names: list[str]) -> str:
    """Which of `names` this one means, in any spelling and either kind of numeral; or nothing."""
    bare = {_bare(one): one for one in names}
    roman = bool(bare.keys() & _ROMAN.keys() - {"x"})
    other = {}
    for numeral, number in _ROMAN.items():
        # X is ten only among other numerals, or in a genome that has no more chromosomes than yeast.
        if numeral in bare and (numeral != "x" or roman):
            other[number] = bare[numeral]
        if number in bare and (numeral != "x" or "17" not in bare):
            other[numeral] = bare[number]
    return name if name in names else (other | bare).get(_bare(name), "")


def listed(names: list[str], most: int = 4, separator: str = ", ") -> str:
    """A list short enough for a sentence."""
    return separator.join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
