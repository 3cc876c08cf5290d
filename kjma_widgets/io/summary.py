"""How the files were understood, as text."""

from collections.abc import Mapping
from typing import TextIO

import numpy as np

from ..assays.time_course import TimeCourse
from .bins import chromosome_lengths, edges


def describe(data: Mapping[str, TimeCourse]) -> str:
    """What was assumed, each thing once, and then a line per chromosome. There is no final line break."""
    times = sorted({time for course in data.values() for time in course.times})
    lines = [f"A time course of {len(data):,} chromosome(s) at {', '.join(f'{time:g}' for time in times)} min.", ""]
    if notes := dict.fromkeys(note for course in data.values() for note in course.notes):
        lines += [*(f"- {note}" for note in notes), ""]
    table = [("chromosome", "from (kb)", "to (kb)", "bins", "bin (kb)", "missing", "mean s, first to last time")]
    lengths = chromosome_lengths(data)
    for name, course in data.items():
        start, end = edges(course.x, lengths.get(name))[[0, -1]] / 1000
        s = course.unreplicated.values[np.argsort(course.times, kind="stable")]
        means = [sample[~np.isnan(sample)].mean() for sample in s if not np.isnan(sample).all()]
        extent = f"{start:,.10g}", f"{end:,.10g}", f"{len(course.x):,}", f"{course.x[1] - course.x[0]:g}"
        table.append((name, *extent, f"{np.isnan(s).mean():.1%}", f"{means[0]:z.2f} to {means[-1]:z.2f}"))
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for name, *numbers, trend in table:
        lines.append("  ".join([name.ljust(widths[0]), *map(str.rjust, numbers, widths[1:]), trend]))
    return "\n".join(lines)


def write_table(data: Mapping[str, TimeCourse], stream: TextIO) -> None:
    """Write every measured s as a tab-separated row: bins in bp, 0-based and half-open, and the sample's minute."""
    stream.write("chrom\tstart\tend\tsample\tvalue\n")
    lengths = chromosome_lengths(data)
    for name, course in data.items():
        bounds = edges(course.x, lengths.get(name)).tolist()
        for time, sample in zip(course.times, course.unreplicated.values, strict=True):
            seen = np.flatnonzero(~np.isnan(sample))
            stream.writelines(
                f"{name}\t{bounds[i]}\t{bounds[i + 1]}\t{time:.10g}\t{value:.10g}\n"
                for i, value in zip(seen.tolist(), sample[seen].tolist(), strict=True)
            )
