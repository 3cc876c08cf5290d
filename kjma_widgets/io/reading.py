"""From files to the data of each chromosome."""

import os
from collections.abc import Iterable
from typing import Any

import numpy as np

from .. import _checks
from ..assays import conventions
from ..formats import chromosomes
from ..formats.request import UNITS, Request
from ..formats.values import KINDS
from .detect import samples
from .detect.survey import Survey

PathLike = str | os.PathLike[str]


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
) -> dict[str, Any]:
    """Read replication experiments from wig, bedGraph, BED or bigWig files, or tables in CSV, TSV or Excel.

    The files may hold a time course, fork directionality, sort-seq, marker frequency, replication times, Repli-seq,
    combed fibres, or any mix of these on one genome. There may be one file per sample or one for all, gzipped or not.
    What the files leave unsaid is inferred where that is safe, and listed in the ``notes`` of each result.

    Parameters
    ----------
    paths : str, Path, or a list of them
        The files, a pattern such as ``"data/*.wig"``, or a sample sheet that lists them.
    assay : str, optional
        The kind of experiment: "time-course", "directions", "sort-seq", "marker-frequency", "median-time", "mean-time"
        or "repli-seq"; or the key of another `AssayKind`. By default it comes from the headings and file names. In a
        mix, it is for the files that show none.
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

    Returns
    -------
    dict
        For each chromosome, as the files spell and order them, a `TimeCourse`, `ForkDirections`, `CopyNumber`,
        `ReplicationTimes` or `RepliSeq`, on bin centres in kb and with NaN in gaps; or for a mix, a `Joint` with the
        same parts on every chromosome. Combed fibres alone are one `Fibres`, under the name ``"fibres"``.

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
    return survey(
        paths, assay=assay, times=times, values=values, control=control, select=select, unit=unit, circular=circular
    ).data()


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
) -> Survey:
    """What `read` finds, even where it must still ask what the values are."""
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
    found.tracks, spelling = chromosomes.match(found.tracks)
    found.notes += spelling
    return Survey.of(found, assay, times, None if circular is None else bool(circular))


def _names(select: Any) -> tuple[str, ...]:
    names = () if select is None else tuple(select) if isinstance(select, Iterable) else (select,)
    if isinstance(select, str):
        return (select,)
    if not all(isinstance(name, str) for name in names):
        raise ValueError(
            f"select must be the name of a column, sample or worksheet, or a list of them, not {select!r}."
        )
    return names
