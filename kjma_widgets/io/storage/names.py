"""Chromosome names come from files and may hold anything. These are their forms for the outputs."""

import re
from collections import Counter
from collections.abc import Callable, Iterable

_DEVICE = re.compile(r"(?i)(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))")  # Windows has no files of these names.
_LONGEST = 100


def _distinct(names: Iterable[str], clean: Callable[[str], str], key: Callable[[str], str]) -> dict[str, str]:
    """Names that need no cleaning have first call. Those that would collide are numbered."""
    forms, taken, tries = {}, set(), Counter[str]()
    for name in sorted(names, key=lambda name: (clean(name) != name, name)):
        form = stem = clean(name)
        while key(form) in taken:
            tries[key(stem)] += 1
            form = f"{stem}~{tries[key(stem)] + 1}"
        forms[name] = form
        taken.add(key(form))
    return forms


def _stem(name: str) -> str:
    stem = re.sub(r"^[.-]|[^\w.+-]", "_", name[:_LONGEST], flags=re.ASCII)
    return f"_{stem}" if _DEVICE.match(stem) else stem


def file_names(names: Iterable[str]) -> dict[str, str]:
    """Each chromosome's saved result. They differ even where the file system ignores case.

    Examples
    --------
    >>> file_names(["chr1", "../chr1", "2l", "2L"])
    {'2L': '2L.nc', '2l': '2l~2.nc', 'chr1': 'chr1.nc', '../chr1': '_._chr1.nc'}
    """
    return {name: f"{stem}.nc" for name, stem in _distinct(names, _stem, str.lower).items()}


def track_names(names: Iterable[str]) -> dict[str, str]:
    """Each chromosome's name in tracks, whose columns any space would split, and whose comments start with #."""
    return _distinct(names, lambda name: re.sub("^#| ", "_", printable(name)), str)


def printable(text: str) -> str:
    """Without line breaks or terminal codes."""
    return "".join(letter if letter.isprintable() else "_" for letter in text)


def as_text(cell: str) -> str:
    """A cell that a spreadsheet will not run as a formula."""
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@")) else cell
