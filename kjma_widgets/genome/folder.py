"""The folder that `kjma invert` writes."""

import tempfile
import threading
from pathlib import Path

import xarray as xr

from ..assays.time_course import TimeCourse
from ..inference.fit import Fit
from ..io.atomic import replacing
from ..io.bedgraph import write_bedgraph
from ..io.bins import chromosome_lengths

TRACKS = {
    "polarity": "polarity",
    "mean_time": "mean_time",
    "initiations": "initiation_profile",
    "terminations": "termination_profile",
}
NOTES = "notes.txt"


class Folder:
    """Tracks are rewritten as each chromosome finishes, so a run that is stopped leaves what it had."""

    def __init__(self, path: Path, genome: dict[str, TimeCourse], force: bool) -> None:
        self.path, self.order, self.lengths = path, list(genome), chromosome_lengths(genome)
        self.profiles: dict[str, xr.Dataset] = {}
        self._lock = threading.Lock()
        earlier = [name for name in (*(f"{track}.bedgraph" for track in TRACKS), NOTES) if (path / name).exists()]
        if earlier and not force:
            raise ValueError(f"{path} already holds {earlier[0]}. Name another folder with --out, or add --force.")
        try:
            path.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=path).close()
        except OSError as error:
            raise ValueError(f"Cannot write to the folder {path}: {error.strerror}. Name another with --out.") from None

    def add(self, name: str, fit: Fit, notes: str) -> None:
        with self._lock:
            self.profiles[name] = fit.program[list(TRACKS.values())]
            for track, variable in TRACKS.items():
                values = {chrom: self.profiles[chrom][variable] for chrom in self.order if chrom in self.profiles}
                write_bedgraph(self.path / f"{track}.bedgraph", values, lengths=self.lengths)
            self.note(notes)

    def note(self, text: str) -> None:
        with replacing(self.path / NOTES) as temporary:
            temporary.write_text(text + "\n", encoding="utf-8")
