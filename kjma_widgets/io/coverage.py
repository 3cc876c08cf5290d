"""Comparing the samples' extents, which is the only way to see a file that was cut between two lines."""

import statistics

import numpy as np

from .chromosomes import listed
from .track import Track


def compare(tracks: list[Track]) -> list[str]:
    """Refuse a file that stops early, and note the chromosomes that a file lacks."""
    everywhere = dict.fromkeys(name for track in tracks for name in track.rows)
    notes = []
    for track in tracks:
        name, rows = max(track.rows.items(), key=lambda item: item[1]["line"].max())
        others = [other for other in tracks if other is not track and name in other.rows]
        lacking = [name for name in everywhere if name not in track.rows]
        if others:
            end = rows["end"].max()
            beyond = statistics.median_low(np.count_nonzero(other.rows[name]["start"] >= end) for other in others)
            if beyond > (10 if lacking else max(50, len(rows) / 20)):
                raise track.error(
                    rows[rows["line"].argmax()],
                    f"the file ends at {end:,} on {name}, where the others go on for {beyond:,} more rows. Is it cut "
                    f"short? If it is whole, add a row with the value NA for the last bin of {name}.",
                )
        if lacking:
            notes.append(f"{track.name} has nothing on {listed(lacking)}. Is it whole? That time is a gap there.")
    return notes
