"""Chromosome names: which spellings mean the same one."""

import re
from dataclasses import replace

from .track import Rows, Track

_UNITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_ROMAN = {"x" * (n // 10) + _UNITS[n % 10]: str(n) for n in range(1, 40)}
# The accessions are those of budding yeast, human and mouse.
_MITOCHONDRIAL = re.compile(r"m|mt|mtdna|mito|mitochondri\w+|nc_(001224|012920|005089)(\.\d+)?")


def _bare(name: str) -> str:
    bare = re.sub(r"^chr(om(osome)?)?[_.-]?(?=.)", "", name.lower().rstrip("."))
    return "m" if _MITOCHONDRIAL.fullmatch(bare) else re.sub(r"^0+(?=\d+$)", "", bare)


def is_mitochondrial(name: str) -> bool:
    """Whether this is the mitochondrial genome, which replicates outside the program of S phase.

    Examples
    --------
    >>> [is_mitochondrial(name) for name in ("chrM", "MT", "chrmt", "Mito", "chrX")]
    [True, True, True, True, False]
    """
    return _bare(name) == "m"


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


def match(tracks: list[Track]) -> tuple[list[Track], list[str]]:
    """The tracks with each chromosome under its first spelling, and notes on that."""
    numerals = _numerals([{_bare(name) for name in track.rows} for track in tracks])
    spellings: dict[str, str] = {}
    renamed: dict[str, str] = {}
    matched = []
    for track in tracks:
        rows: dict[str, Rows] = {}
        errors: dict[str, Rows] = {}
        for name, own in track.rows.items():
            first = spellings.setdefault(numerals.get(_bare(name), _bare(name)), name)
            rows[first] = rows[first] + own if first in rows else own
            if name in track.errors:
                errors[first] = errors[first] + track.errors[name] if first in errors else track.errors[name]
            if first != name:
                renamed[name] = first
        matched.append(replace(track, rows=rows, errors=errors))
    pairs = listed([f"{name} as {first}" for name, first in renamed.items()])
    return matched, [f"Chromosome names differ in spelling. Took {pairs}."] if renamed else []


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


def listed(names: list[str], most: int = 4) -> str:
    """A list short enough for a sentence."""
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
