"""Comparing the samples' extents, which is the only way to see a file that was cut between two lines."""

import statistics

import numpy as np

from .chromosomes import listed
from .source import quoted
from .track import Track


def compare(tracks: list[Track], each: str = "time") -> list[str]:
    """Refuse a file that stops early, and note the chromosomes that a file lacks."""
    everywhere = dict.fromkeys(name for track in tracks for name in track.rows)
    notes = []
    for track in (track for track in tracks if not track.tallied):
        name, rows = max(track.rows.items(), key=lambda item: item[1].line.max())
        others = [other for other in tracks if other is not track and name in other.rows]
        lacking = [name for name in everywhere if name not in track.rows]
        if others:
            end = rows.end.max()
            beyond = statistics.median_low(np.count_nonzero(other.rows[name].start >= end) for other in others)
            if beyond > (10 if lacking else max(50, len(rows) / 20)):
                what = f"the sample {quoted(track.label)}" if track.label else "the file"
                raise ValueError(
                    f"{rows.where(rows.line.argmax())}: {what} ends at {end:,} on {name}, where the others go on for "
                    f"{beyond:,} more rows. Is it cut short? If it is whole, add a row with the value NA for the last "
                    f"bin of {name}."
                )
        if lacking:
            notes.append(f"{track.name} has nothing on {listed(lacking)}. Is it whole? That {each} is a gap there.")
    return notes
