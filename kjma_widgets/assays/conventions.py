"""What the files of each kind of experiment look like: the names that show it, and how it is laid out.

A built-in assay declares its own. One from outside is shown by its key, and all its samples are one experiment.
"""

import re
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from .._checks import option
from ..flags import Flag
from ..formats import names
from ..formats.bins import edges
from ..formats.experiment import Experiment, check_magnitudes
from ..formats.request import ASSAY
from ..formats.tables.headings import names_an_error
from ..formats.tables.writing import tsv
from ..formats.track import Track
from . import orientation, registry
from .base import Assay
from .registry import AssayKind


class Resemblance(NamedTuple):
    """What samples of no known assay seem to be, and any advice that follows from that."""

    words: str
    advice: str = ""


@dataclass(frozen=True)
class Conventions:
    """Those of the kind of `assay` that has this `key`. The patterns are matched against `names.spaced` text."""

    assay: type[Assay]
    key: str
    _: KW_ONLY
    heading: str  # Of its values, when they are written.
    stream: int  # Of random numbers in `kjma simulate`. Another number would change the files that a seed gives.
    quantity_pattern: str = ""  # Shows it in a label or a file's name; and in a heading, even beside a time.
    method_pattern: str = ""  # Shows it in any of those, unless the sample has a time.
    cells: str = ""  # Shows it beside a control, as `names.cells` gives them.
    values: tuple[str, ...] = ()  # What ``values=`` may say of it.
    per_file: bool = False  # Whether each file is an experiment of its own.
    with_errors: bool = False  # Whether a column of errors may stand beside its values.
    circle_sign: str = ""  # What `shows_circles` sees, if it can see anything.
    takes_flip: bool = False  # Whether its sign is a convention, which ``flip=`` turns.
    upside_down: str = ""  # The kind of `Flag` for values that seem to have the wrong sign, if they can.
    per_skewness: float = orientation.PER_SKEWNESS  # How far the shape of its profile can be trusted to show that.
    sure: float = orientation.SURE  # The SDs of evidence from which to warn of it.
    # The noise of `kjma simulate` that counting gives at one read to a bin, if the values come from counts.
    per_read: float | None = None
    symbol: str = "value"  # For `kjma inspect`.

    suffix: ClassVar[str] = ".tsv"
    takes_fractions: ClassVar[bool] = False  # The flag of `kjma simulate`.
    most_cells: ClassVar[int | None] = None  # That it simulates, on each chromosome.

    @property
    def kind(self) -> AssayKind:
        """Or one made from the assay's name, if it lists none."""
        return next((kind for kind in self.assay.kinds if kind.key == self.key), AssayKind("", self.assay.name))

    @property
    def takes_controls(self) -> bool:
        return "counts" in self.values

    def counting_noise(self, depth: float, bin_width: float) -> float:
        """That of so many reads per kb in each sample, beside a control that is far deeper."""
        if self.per_read is None:
            raise ValueError(
                f"{option('depth').rstrip('=')} has no meaning for {self.kind.words}, which counts no reads. Give "
                f"{option('noise')}."
            )
        return self.per_read / (depth * bin_width) ** 0.5

    def recognised_together(self, tracks: list[Track]) -> list[Track]:
        """Those of all the tracks that show it only as a set."""
        return []

    def last_resort(self, track: Track) -> bool:
        """Whether a track that shows no other assay shows this one."""
        return False

    def handed_over(self, tracks: list[Track]) -> str:
        """The key of another kind, if these samples of this one have been worked up into that."""
        return ""

    def resemblance(self, tracks: list[Track]) -> Resemblance | None:
        """Whether tracks that show no assay are much like this one."""
        return None

    def may_be_control(self, track: Track) -> bool:
        """Whether a track that shows this assay, and is named like a control, may be either."""
        return False

    def experiment_names(self, tracks: list[Track]) -> list[str]:
        """For each of its samples, a name that those of one experiment share."""
        return [track.source if self.per_file else "" for track in tracks]

    def check_together(self, experiments: list[Experiment]) -> None:
        """Refuse experiments of this kind that should not be fitted as one."""

    def on_bins(self, tracks: list[Track], notes: list[str], times: Any, values: str | None) -> Experiment:
        """One experiment, for `Assay.from_files`. `times` and `values` are the user's."""
        check_magnitudes(tracks)
        if not self.assay.synchronous:
            return Experiment.untimed(tracks, notes)
        experiment = Experiment.timed(tracks, notes, times)
        experiment.labels = [f"{self.key} {minute:.10g}min" for minute in experiment.times]
        return experiment

    def read(self, experiment: Any) -> dict[str, Assay]:
        """Each chromosome's data, from what `on_bins` gave."""
        return self.assay.from_files(experiment, **self.kind.options)

    def screen(self, data: Mapping[str, Assay]) -> list[Flag]:
        """The mistakes that only this kind can show. Values that cannot be right become gaps."""
        return []

    def shows_circles(self, data: Mapping[str, Assay]) -> bool:
        """Whether the values have the `circle_sign`."""
        return False

    def headings(self, samples: int) -> list[str]:
        """Of a table with a column for each sample."""
        return [self.heading] if samples == 1 else [f"{self.heading}_{k + 1}" for k in range(samples)]

    def text(self, data: Mapping[str, Any]) -> str:
        """The data of each chromosome as a file, under headings that `read` needs no options for."""
        tables = []
        for name, one in data.items():
            bounds, values = edges(one.x), one.measured.values
            places = {"chrom": name, "start": bounds[:-1], "end": bounds[1:]}
            if one.synchronous:
                times = one.measured.time.values
                for k, time in enumerate(times):
                    replicate = {"replicate": np.sum(times[: k + 1] == time)} if len(set(times)) < len(times) else {}
                    tables.append(pd.DataFrame({**places, "time_min": time, **replicate, self.heading: values[k]}))
            else:
                tables.append(pd.DataFrame(places | dict(zip(self.headings(len(values)), values, strict=True))))
        return tsv(tables)


_declared: dict[str, Conventions] = {}


def declare(*conventions: Conventions) -> None:
    """For a built-in assay."""
    _declared.update({one.key: one for one in conventions})


def _plain(assay: type[Assay], key: str) -> Conventions:
    # Its stream must not depend on which other assays are installed.
    pattern, stream = rf"\b{re.escape(names.spaced(key))}\b", zlib.crc32(key.encode())
    return Conventions(
        assay, key, heading=key, stream=stream, quantity_pattern=pattern, per_read=1.0 if assay.relative_noise else None
    )


def offered() -> dict[str, Conventions]:
    """By key, those of every kind that has files, in the order in which they stand in a mix."""
    kinds = {key: assay for key, (assay, _) in registry.kinds().items() if key in _declared or assay.positional}
    return {key: _declared.get(key) or _plain(assay, key) for key, assay in kinds.items()}


def positional() -> dict[str, Conventions]:
    """Those whose values lie along the genome, which are what ``assay=`` takes."""
    return {key: one for key, one in offered().items() if one.assay.positional}


def default() -> Conventions:
    """Those of samples that have times, and show nothing else."""
    return next(one for one in _declared.values() if one.assay.synchronous)


def without_positions() -> Conventions:
    """Those of the files that hold single molecules, and no tracks."""
    return next(one for one in _declared.values() if not one.assay.positional)


def of(part: Assay) -> Conventions:
    """Those of the kind that the data are, or else of the nearest that their class derives from."""
    own = [one for one in offered().values() if one.kind.options.items() <= part.options.items()]
    return next((one for cls in type(part).__mro__ for one in own if one.assay is cls), _plain(type(part), ""))


def how_to_state() -> str:
    """The sentence that asks the user for the assay."""
    return f"Say what it is with {ASSAY}, or in a sample sheet's column assay: {', '.join(positional())}."


def _shown(texts: Iterable[str], methods: bool) -> str:
    """The key of the one kind that a text names, in the first text that names just one; or nothing."""
    patterns = {
        key: "|".join(filter(None, [one.quantity_pattern, one.method_pattern * methods]))
        for key, one in positional().items()
    }
    for text in map(names.spaced, texts):
        found = [key for key, pattern in patterns.items() if pattern and re.search(pattern, text)]
        # A key such as nanopore-rfd says more than the word rfd in it.
        found = [k for k in found if not any(re.search(patterns[k], names.spaced(j)) for j in found if j != k)]
        if len(found) == 1:
            return found[0]
    return ""


def by_heading(track: Track) -> str:
    """The key of the kind whose quantity heads its values; or nothing."""
    return "" if names_an_error(track.column) else _shown([track.column], methods=False)


def by_name(track: Track, own: bool = False) -> str:
    """The key of the kind that its labels name, or else its file, unless only its `own` count."""
    texts = [*track.names[::-1]] + ([] if own else [track.file, track.title])
    return "" if names_an_error(track.column) else _shown(texts, methods=True)
