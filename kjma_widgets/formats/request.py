"""What the user has said about the files, as far as a parser needs it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from itertools import takewhile

from .cells import tidy
from .source import printable

UNITS = {"bp": 1, "kb": 1000, "Mb": 1_000_000}

ASSAY = "assay= (--assay on the command line)"
SELECT = "select= (--select on the command line)"
CONTROL = "control= (--control on the command line)"
FLIP = "flip= (--flip on the command line)"
BIN_SIZE = "bin_size= (--bin-size on the command line)"
CHROM_SIZES = "chrom_sizes= (--chrom-sizes on the command line)"


def options_named(error: object) -> set[str]:
    """The keywords of `read` that one of its errors asks about. Each is written with its flag, as those above are.

    Examples
    --------
    >>> options_named(ValueError(f"unit=kb.csv holds several experiments. Name one with {SELECT}."))
    {'select'}
    """
    return {name for name, flag in re.findall(r"\b(\w+)= \(--([\w-]+)", str(error)) if flag == name.replace("_", "-")}


def _shared_start(texts: Sequence[str]) -> str:
    return "".join(same[0] for same in takewhile(lambda letters: len(set(letters)) == 1, zip(*texts, strict=False)))


def how_to_select(labels: Sequence[str], others: Sequence[str] = ()) -> str:
    """The sentence that asks for one of several conditions, with what would pick these labels and no `others`."""
    start, end = _shared_start(labels), _shared_start([label[::-1] for label in labels])[::-1]
    able = [one for one in (labels[0], f"{start}*", f"*{end}") if all(matches(one, label) for label in labels)]
    patterns = [pattern for pattern in able if not any(matches(pattern, other) for other in others)][:1] or labels
    example = " ".join(f'--select "{printable(pattern)}"' for pattern in patterns)
    return f"Name one with {SELECT}, as in {example}."


def matches(pattern: str, name: str) -> bool:
    pattern, name = tidy(pattern).casefold(), tidy(name).casefold()
    return bool(name) and (name == pattern or fnmatchcase(name, pattern))


@dataclass
class Request:
    """The arguments of `read`. `select` and `controls` name columns, samples or worksheets."""

    select: tuple[str, ...] = ()
    controls: tuple[str, ...] = ()
    unit: str | None = None
    values: str | None = None
    times: bool = False  # Whether the user gives them, one for each column.
    with_errors: bool = False  # Whether the stated assay is one whose values may have a column of errors beside them.
    offered: dict[str, None] = field(default_factory=dict)  # Every name that could have been picked, in order.

    def chosen(self, names: Sequence[str]) -> list[int]:
        """Which of these alternatives are selected; none if the selection is about something else."""
        self.offered.update(dict.fromkeys(filter(None, names)))
        return [k for k, name in enumerate(names) if any(matches(pattern, name) for pattern in self.select)]

    def is_control(self, name: str) -> bool:
        return any(matches(pattern, name) for pattern in self.controls)

    @property
    def small_values(self) -> bool:
        """Whether the values are stated to be of a kind that never runs to thousands."""
        return self.values not in (None, "counts")
