"""The folder of a comparison."""

import io
import os
from pathlib import Path

from .._checks import option
from ..formats.access import as_path
from ..formats.atomic import write_bytes, write_text
from ..formats.bedgraph import write_bedgraph
from ..formats.chromosomes import listed
from ..io.storage.lock import locked
from ..io.storage.names import printable
from ..io.storage.tracks import write_table
from ..plotting.report import render_comparison
from ..results import base
from ..results.comparison.result import Comparison, details_of
from ..results.tables import TRACKS
from ..theory.variables import PROFILES

ORIGINS, REGIONS, REPORT = "changes.tsv", "regions.tsv", "changes.html"
_NOTES, _FIGURE = "changes.txt", "changes.pdf"
_TRACKS = {
    f"{track}_change{edge}.bedgraph": (variable, k)
    for track, variable in TRACKS.items()
    for k, edge in enumerate((".low", "", ".high"))
    if variable in PROFILES
}


def check_folder(out: Path, force: bool) -> None:
    """Refuse one that holds a comparison already."""
    found = [name for name in (ORIGINS, REGIONS, REPORT, _NOTES, _FIGURE, *_TRACKS) if os.path.lexists(out / name)]
    if found and not force:
        raise ValueError(f"{out} already holds {listed(found)}. Name another folder, or add {option('force', True)}.")


@base.save.register
def save(found: Comparison, folder: str | os.PathLike[str], force: bool) -> None:
    """Everything is drawn before anything is replaced."""
    details, figure = details_of(found), io.BytesIO()
    named = {name: name or "chr1" for name in sorted(details.lengths)}  # As `invert` names a lone chromosome.
    with locked(out := as_path(folder, "folder")):
        check_folder(out, force)
        found.plot().savefig(figure, format="pdf")
        page = render_comparison(found)
        for file, (variable, k) in _TRACKS.items():
            tracks = {own: details.differences[name][variable].isel(quantile=k) for name, own in named.items()}
            write_bedgraph(out / file, tracks, lengths={own: details.lengths[name] for name, own in named.items()})
        origins = found.origins.assign(position=(1000 * found.origins.position).round().astype(int))
        for file, table in (ORIGINS, origins), (REGIONS, found.regions):
            write_table(out / file, table.assign(chrom=table.chrom.map(named).astype(str)))
        lines = f"{details.labels[1]} less {details.labels[0]}", *repr(found).splitlines()
        write_text(out / _NOTES, "".join(f"{printable(line)}\n" for line in lines))
        write_bytes(out / _FIGURE, figure.getvalue())
        write_text(out / REPORT, page)
