"""`load`: a saved result, or a genome's folder, of any release."""

import os
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..._checks import Array
from ...formats import access
from ...results.fit import Fit
from ...results.genome import Chromosome, Genome, GenomeResult, Shared
from ...results.posterior import Posterior, fit_of
from ...results.summary import Summary, completed, summarise
from .folder import NOTES, RECORD
from .names import file_names
from .netcdf import load_result, load_summary, version_of
from .record import Record, checksum

Bins = tuple[Array, int | None]  # The centres in kb, and the chromosome's length in bp.


def _unchanged(path: Path, sha256: str, name: str = "") -> Fit | Posterior:
    if path.is_file() and checksum(path) != sha256:
        raise ValueError(f"{path} has changed since this result was made. Open its folder again with kjma.load.")
    return load_result(path, name)


def _summarised(path: Path, sha256: str, saved: Summary | None) -> Summary:
    if saved is None:
        return summarise(_unchanged(path, sha256), dispersed=True)
    return completed(saved, _unchanged(path, sha256)) if saved.zones is None else saved


def saved_chromosome(name: str, path: Path, bins: Bins | None = None, summary: Summary | None = None) -> Chromosome:
    """One that is read from its file when it is wanted. Files before version 4 have neither summary nor `bins`."""
    if summary is None and (found := load_summary(path)):
        summary, bins = found[0], found[1:]
    file = path.absolute(), checksum(path)
    bins = bins or (fit_of(load_result(path)).data.x, None)
    return Chromosome(partial(_unchanged, *file, name), partial(_summarised, *file, summary), *bins)


def _track_bins(folder: Path) -> dict[str, Bins]:
    """Those of each chromosome in a track. Only its first and last can be short."""
    if not (path := folder / "mean_time.bedgraph").is_file():
        return {}
    try:
        with path.open("rb") as file:
            titled = file.read(6) == b"track "
        rows = pd.read_csv(
            path,
            sep="\t",
            header=None,
            skiprows=int(titled),
            dtype={0: str, 1: int, 2: int},
            quoting=3,
            na_filter=False,
        )
        found: dict[str, Bins] = {}
        for name, own in rows.groupby(0, sort=False):
            width = int((own[2] - own[1]).max())
            found[str(name)] = (own[2].iloc[0] + width * (np.arange(len(own)) - 0.5)) / 1000, int(own[2].iloc[-1])
    except (KeyError, ValueError):
        raise ValueError(f"{path} is cut short or damaged. Copy it again, or run kjma invert again.") from None
    return found


def _before_version_3(folder: Path, record: Record | None) -> tuple[dict[str, Any], dict[str, Bins]]:
    """What `Record.describe` would have kept, and each chromosome's bins, from the other files."""
    bins = _track_bins(folder)
    unlisted = {name for name, _ in record.files} - set(file_names(bins).values()) if record else set()
    names = [*bins, *sorted(name.removesuffix(".nc") for name in unlisted if name.endswith(".nc"))]
    lines = (folder / NOTES).read_text("utf-8", "replace").splitlines() if (folder / NOTES).is_file() else []
    notes = list(takewhile(lambda line: not line.startswith("Settings for the whole genome"), lines))
    return {"names": names, "notes": notes, "lacks_others": bool(record and not record.finished)}, bins


def _without_record(path: Path) -> tuple[dict[str, Any], Shared]:
    """From one chromosome's file. Before version 5, firing times counted from the start of S phase."""
    fit = fit_of(first := load_result(path))
    request = {"draws": first.sizes["draw"] if isinstance(first, Posterior) else 0, "seed": None}
    kinds, release = tuple(map(type, fit.data.parts)), fit.settings.start * (version_of(path) >= 5)
    return request, Shared(fit.settings, kinds, "data unknown", assumed=fit.assumed, release=release)


def load_genome(folder: Path) -> Genome:
    """A folder that `invert` wrote, finished or not."""
    for entry in folder.iterdir() if access.is_confined() else ():
        access.readable(entry)  # It may be a link.
    record = Record.read(folder / RECORD) if (folder / RECORD).is_file() else None
    about, bins = (record.genome, {}) if record and record.genome else _before_version_3(folder, record)
    files = {name: folder / file for name, file in file_names(about["names"]).items()}
    chromosomes = {name: saved_chromosome(name, path, bins.get(name)) for name, path in files.items() if path.is_file()}
    if not chromosomes:
        raise ValueError(f"{folder} holds no fitted chromosome. Name a folder that kjma invert has finished writing.")
    run = (record.request, record.shared()) if record else _without_record(files[next(iter(chromosomes))])
    return Genome(*run, **about, chromosomes=chromosomes)


def load(path: str | os.PathLike[str]) -> Any:
    """Open what this release or any earlier one has saved.

    Parameters
    ----------
    path : str or Path
        A file from `Fit.save` or `Posterior.save`, or a folder from `invert`, ``kjma invert`` or `GenomeResult.save`.

    Returns
    -------
    Fit, Posterior or GenomeResult

    Raises
    ------
    ValueError
        If it is damaged, or holds an `Assay` that has not been defined. Nothing that a file names is ever imported.
    """
    path = access.readable(path)
    return GenomeResult(load_genome(path)) if os.path.isdir(path) else load_result(path)
