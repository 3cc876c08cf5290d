"""The `kjma compare` command: from two folders of results to tracks and a table of what changed."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from .. import _checks
from ..formats.atomic import write_text
from ..formats.bedgraph import write_bedgraph
from ..formats.chromosomes import listed
from ..io.storage.lock import locked
from ..io.storage.names import as_text, file_names
from ..io.storage.netcdf import load
from ..io.storage.tracks import TRACKS
from ..results.comparison import compare
from .terminal import say

_TABLE, _NOTES = "changes.tsv", "changes.txt"
_FILES = {
    f"{track}_change{edge}.bedgraph": (variable, k)
    for track, variable in TRACKS.items()
    for k, edge in enumerate((".low", "", ".high"))
}


class _Results(Mapping[str, Any]):
    """A folder's saved results by chromosome, each opened when it is wanted."""

    def __init__(self, folder: Path) -> None:
        try:
            with (folder / "mean_time.bedgraph").open(encoding="utf-8") as track:
                self.lengths = {name: int(end) for name, _, end, _ in map(str.split, track)}
        except (OSError, ValueError):
            raise ValueError(
                f"{folder} holds no whole mean_time.bedgraph. Name a folder that kjma invert has finished writing."
            ) from None
        self.folder, self.files = folder, file_names(self.lengths)

    def __getitem__(self, name: str) -> Any:
        return load(self.folder / self.files[name])

    def __contains__(self, name: object) -> bool:
        return name in self.files

    def __iter__(self) -> Iterator[str]:
        return iter(self.files)

    def __len__(self) -> int:
        return len(self.files)


def compare_folders(first: Path, second: Path, out: Path, level: float, force: bool) -> int:
    if _checks.number("--level", level) >= 1:
        raise ValueError(f"--level must lie between 0 and 1, as 0.95 does, not {level:g}.")
    reference, other = _Results(first), _Results(second)
    if first.samefile(second):
        raise ValueError(f"{first} is named twice. Give the folders of two experiments.")
    with locked(out):
        if not force and (found := [name for name in (_TABLE, _NOTES, *_FILES) if (out / name).exists()]):
            raise ValueError(f"{out} already holds {listed(found)}. Name another folder with --out, or add --force.")
        comparison = compare(reference, other, level)
        for file, (variable, k) in _FILES.items():
            tracks = {name: bands[variable].isel(quantile=k) for name, bands in comparison.difference.items()}
            write_bedgraph(out / file, tracks, lengths=reference.lengths)
        table = comparison.origins
        table = table.assign(chrom=table.chrom.map(as_text), position=(1000 * table.position).round().astype(int))
        write_text(out / _TABLE, table.to_csv(sep="\t", index=False, float_format="%.4g", lineterminator="\n"))
        write_text(out / _NOTES, f"{second} less {first}\n{comparison}\n")
    say([*repr(comparison).splitlines(), f"Positions above are in kb. All the origins are in {out / _TABLE}."])
    return 0
