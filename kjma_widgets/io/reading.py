"""From files to the data of each chromosome."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .. import _checks
from ..assays import conventions
from ..assays.base import Data
from ..flags import Flag, distinct, warn
from ..formats import access, chromosomes, fill_values, lengths, limits, source, strays
from ..formats.request import UNITS, Request
from ..formats.values import KINDS
from .detect import samples
from .detect.survey import Survey

PathLike = str | os.PathLike[str]

KEYWORDS = ("assay", "times", "values", "control", "select", "unit", "circular", "flip", "chrom_sizes", "bin_size")


def read(
    paths: PathLike | Iterable[PathLike],
    *,
    assay: str | None = None,
    times: Any = None,
    values: str | None = None,
    control: PathLike | None = None,
    select: str | Iterable[str] | None = None,
    unit: str | None = None,
    circular: bool | None = None,
    flip: bool = False,
    chrom_sizes: PathLike | None = None,
    bin_size: int | None = None,
) -> dict[str, Any]:
    """Read replication experiments from wig, bedGraph, BED or bigWig files, or tables in CSV, TSV or Excel.

    The files may hold a time course, fork directionality, sort-seq, marker frequency, replication times, Repli-seq, a
    timing score, combed fibres, or any mix of these on one genome. There may be one file per sample or one for all.
    What the files leave unsaid is inferred where that is safe, and listed in the ``notes`` of each result.

    Parameters
    ----------
    paths : str, Path, or a list of them
        The files, a pattern such as ``"data/*.wig"``, or a sample sheet that lists them.
    assay : str, optional
        The kind of experiment: "time-course", "directions", "sort-seq", "marker-frequency", "median-time", "mean-time",
        "repli-seq" or "timing-score"; or the key of another `AssayKind`. By default it comes from the headings and file
        names. In a mix, it is for the files that show none.
    times : array, optional
        The minute of each sample, in the order of `paths` and of each file's columns, without the control. By default
        it comes from the sample's label or the file's name, as in ``wt_25min.wig`` or ``t25``.
    values : {"copies", "unreplicated", "replicated", "percent", "percent-unreplicated", "counts"}, optional
        What a time course holds: copy numbers from 1 to 2, the unreplicated fraction s, 1 − s, percent replicated or
        unreplicated, or read counts. By default it comes from the headings, the range and the trend in time.
    control : str or Path, optional
        The file, column or sample of cells that are not replicating, by which read counts are divided.
    select : str or list of str, optional
        The columns, samples or worksheets to use, by name or by a pattern such as ``"wt*"``.
    unit : {"bp", "kb", "Mb"}, optional
        The unit of a table's positions, where its header names none.
    circular : bool, optional
        Whether the chromosomes are circles. By default they are only if marker frequency shows it.
    flip : bool
        The fork directions have the other sign; or, without any, the timing score is lower where DNA is copied earlier.
    chrom_sizes : str or Path, optional
        The chromosomes' lengths, as UCSC's two columns or a ``.fai``. By default they come from a bigWig's header or a
        short last bin. Where a length is not known, a fit lets forks enter from beyond the last bin.
    bin_size : int, optional
        Rebin to this many bp. By default only single bases and uneven windows are rebinned.

    Returns
    -------
    dict
        For each chromosome, as the files spell and order them, a `TimeCourse`, `ForkDirections`, `CopyNumber`,
        `ReplicationTimes`, `RepliSeq` or `TimingScore`, on bin centres in kb and with NaN in gaps; or for a mix, a
        `Joint` with the same parts on every chromosome. Combed fibres alone are one `Fibres`, under the name
        ``"fibres"``. Any spelling of a name finds its chromosome, and ``data["chrVI:150-250kb"]`` is a slice of it.

    Warns
    -----
    InferenceWarning
        Of what seems to be a mistake, such as swapped samples or a wrong sign. The data's ``flags`` keep these.

    Raises
    ------
    ValueError
        If a file cannot be read, or could be read in more than one way.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     early, late = pathlib.Path(folder, "wt_20min.wig"), pathlib.Path(folder, "wt_40min.wig")
    ...     _ = early.write_text("variableStep chrom=chrI\\n501 1.0\\n1501 1.25\\n2501 1.0\\n")
    ...     _ = late.write_text("variableStep chrom=chrI\\n501 1.5\\n1501 2.0\\n")
    ...     data = read([early, late])
    >>> data
    {'chrI': <TimeCourse: 2 times from 20 to 40 min, 3 bins of 1 kb, 17% missing>}
    >>> data["chrI"].unreplicated.values.tolist()
    [[1.0, 0.75, 1.0], [0.5, 0.0, nan]]
    """
    given = {"assay": assay, "times": times, "values": values, "control": control, "select": select, "unit": unit}
    data = survey(paths, **given, circular=circular, flip=flip, chrom_sizes=chrom_sizes, bin_size=bin_size).data()
    warn(flags_of(data))
    return data


def flags_of(genome: Mapping[str, Data]) -> tuple[Flag, ...]:
    """What `read` found amiss, each thing once."""
    return distinct(flag for data in genome.values() for flag in data.flags)


def survey(
    paths: Any,
    *,
    assay: Any = None,
    times: Any = None,
    values: Any = None,
    control: Any = None,
    select: Any = None,
    unit: Any = None,
    circular: Any = None,
    flip: Any = False,
    chrom_sizes: Any = None,
    bin_size: Any = None,
    wanted: Sequence[str] = (),
) -> Survey:
    """What `read` finds, even where it must still ask what the values are.

    A fault on a chromosome that is not among any that are `wanted` only leaves that one out.
    """
    if not isinstance(flip, bool | np.bool_):
        raise ValueError(f"flip must be True or False, not {flip!r}.")
    bin_size = None if bin_size is None else checked_bin_size(bin_size)
    sizes = None if chrom_sizes is None else source.load(path := access.as_path(chrom_sizes, "chrom_sizes"), path.name)
    request = Request(
        select=_names(select),
        unit=None if unit is None else _checks.choice("unit", unit, tuple(UNITS)),
        values=None if values is None else _checks.choice("values", values, tuple(KINDS)),
    )
    if assay is not None:
        offered = conventions.positional()
        request.with_errors = offered[_checks.choice("assay", assay, tuple(offered))].with_errors
    if not isinstance(circular, bool | np.bool_ | None):
        raise ValueError(f"circular must be True, False or None, not {circular!r}.")
    if control is not None:
        if not isinstance(control, str | os.PathLike) or control == "":
            raise ValueError(f"control must be the name of a file, column or sample, not {control!r}.")
        if values not in (None, "counts"):
            raise ValueError(f"control= (--control) is for read counts, not {KINDS[values].words}. Leave one out.")
        control = os.fspath(control)
    found = samples.gather(samples.expand(paths), request, control, timed=times is not None)
    tracks, spelling = chromosomes.match(found.tracks)
    tracks, known = lengths.shared(tracks, sizes)
    names = list(dict.fromkeys(name for track in tracks for name in track.rows))
    asked = frozenset(filter(None, (chromosomes.spelled(name, names) for name in wanted)))
    tracks, left_out = strays.without_high_copy([replace(track, bin_size=bin_size, wanted=asked) for track in tracks])
    found.tracks = list(map(fill_values.masked, tracks))
    found.notes += spelling + known + left_out
    return Survey.of(found, assay, times, None if circular is None else bool(circular), bool(flip))


def checked_bin_size(bin_size: Any) -> int:
    """In bp."""
    name = _checks.option("bin_size").rstrip("=")
    if (size := _checks.number(name, bin_size)) % 1 or size > limits.MAX_POSITION:
        raise ValueError(f"{name} must be a whole number of base pairs, such as 5000, not {bin_size!r}.")
    return int(size)


def _names(select: Any) -> tuple[str, ...]:
    names = () if select is None else tuple(select) if isinstance(select, Iterable) else (select,)
    if isinstance(select, str):
        return (select,)
    if not all(isinstance(name, str) for name in names):
        raise ValueError(
            f"select must be the name of a column, sample or worksheet, or a list of them, not {select!r}."
        )
    return names
