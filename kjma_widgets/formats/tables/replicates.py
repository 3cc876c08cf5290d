"""Reading back `kjma inspect --table`, which gives replicates the same label and lists one after the other."""

from dataclasses import replace

import numpy as np

from ..track import Rows, Track

HEADER = ("chrom", "start", "end", "sample", "value")


def _passes(rows: Rows) -> list[Rows]:
    cuts = (np.flatnonzero(np.diff(rows.start) <= 0) + 1).tolist()
    return [rows[start:end] for start, end in zip([0, *cuts], [*cuts, len(rows)], strict=True)]


def apart(track: Track) -> list[Track]:
    """A track for each pass along the chromosomes, if each gives most places a new value. Less is a conflict."""
    turns = [np.count_nonzero(np.diff(rows.start) <= 0) for rows in track.rows.values()]
    if not 0 < max(turns) < 20:
        return [track]
    passes = {name: _passes(rows) for name, rows in track.rows.items()}
    parts = [{name: own[k] for name, own in passes.items() if k < len(own)} for k in range(max(turns) + 1)]
    size = max(sum(map(len, part.values())) for part in parts)
    for part in parts[1:]:
        shared = differing = 0
        for name, rows in part.items():
            _, here, there = np.intersect1d(rows.start, parts[0][name].start, return_indices=True)
            shared += len(here)
            differing += int((rows.value[here] != parts[0][name].value[there]).sum())
        if shared < 2 or 2 * differing <= size:
            return [track]
    track.notes.append(f"{track.name} runs along the genome {len(parts)} times, which were taken as replicates.")
    return [replace(track, name=f"{track.name} ({k})", rows=part) for k, part in enumerate(parts, 1)]
