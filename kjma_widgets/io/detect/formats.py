"""Telling a file's format from its content, and parsing it into samples."""

from dataclasses import replace

import numpy as np

from ...formats import bigwig, fibres, limits, times, wig
from ...formats.chromosomes import listed
from ...formats.request import Request
from ...formats.source import Source, printable, quoted
from ...formats.tables import delimited, excel, parsing, transposed
from ...formats.tables.grid import SHAPES, Grid, NoValues
from ...formats.tables.headings import names_a_control
from ...formats.track import Track, grouped
from . import sheet

_SIGNATURES = {
    b"\xeb\xf2\x89\x87": "a bigBed file",
    b"BAM\x01": "a BAM file",
    b"CRAM": "a CRAM file",
    b"\x89HDF": "an HDF5 or NetCDF file",
    b"CDF\x01": "a NetCDF file",
    b"CDF\x02": "a NetCDF file",
    b"%PDF": "a PDF file",
    b"BZh9": "packed with bzip2",
    b"\xfd7zX": "packed with xz",
}


def parse(source: Source, request: Request) -> list[Track] | sheet.Sheet | fibres.FibreFile:
    """What a file holds."""
    if bigwig.recognises(source):
        return bigwig.parse(source)
    if excel.recognises(source):
        return _workbook(source, request)
    if source.head[:4] in _SIGNATURES or not source.is_text:
        raise ValueError(f"{source.name} is {_SIGNATURES.get(source.head[:4], 'a binary file')}. {SHAPES}")
    if turned := transposed.grid(source):
        return parsing.tracks(turned, request)
    if fibres.recognises(source):
        return fibres.parse(source)
    if wig.recognises(source):
        tracks = [wig.parse(source, request)]
    elif (grid := delimited.grid(source)).head.is_sample_sheet:
        return sheet.parse(grid)
    else:
        tracks = parsing.tracks(grid, request)
    return _by_track_lines(source, tracks[0], request) if len(tracks) == 1 else tracks


def _workbook(source: Source, request: Request) -> list[Track] | sheet.Sheet:
    worksheets = dict(excel.grids(source))
    grids: list[Grid] = [grid for grid in worksheets.values() if grid]
    if len(grids) == 1 and grids[0].head.is_sample_sheet:
        return sheet.parse(grids[0])
    grids = [grid for grid in grids if not grid.head.is_sample_sheet]
    chosen = request.chosen([grid.worksheet for grid in grids])
    tracks, used = [], []
    for k, grid in enumerate(grids):
        if not chosen or k in chosen or request.is_control(grid.worksheet):
            try:
                tracks += parsing.tracks(grid, request)
                used.append(grid.worksheet)
            except NoValues:
                if len(grids) == 1:
                    raise
    if not tracks:
        raise ValueError(f"{source.name} has no worksheet with values along chromosomes. {SHAPES}")
    if not chosen and len(used) < len(worksheets):
        unused = listed([quoted(title) for title in worksheets if title not in used])
        tracks[0].notes.append(f"{source.name} has no table of values on {unused}.")
    return tracks


def _by_track_lines(source: Source, whole: Track, request: Request) -> list[Track]:
    """A sample for each of a browser file's tracks, if their names tell them apart."""
    titles = [printable(title) for title in source.track_names.values()]
    controls = {title for title in titles if request.is_control(title) or names_a_control(title)}
    distinct = list(dict.fromkeys(titles))
    timed = [title for title in distinct if times.in_label(title)]
    if not timed or len(distinct) < 2 or not set(distinct) <= {*timed, *controls}:
        return [replace(whole, title=distinct[0]) if len(distinct) == 1 else whole]
    limits.check_samples(source.name, len(distinct))
    codes = np.array([distinct.index(title) for title in titles])
    tracks = [
        replace(whole, name=f"{source.name}, track {quoted(title)}", rows={}, label=title, names=(title,))
        for title in distinct
    ]
    for name, rows in whole.rows.items():
        under = np.searchsorted(list(source.track_names), rows.line) - 1
        if under.min() < 0:
            return [whole]
        for code, index in grouped(codes[under]):
            tracks[code].rows[name] = rows[index]
    for track in tracks:
        if not track.rows:
            raise ValueError(f"{track.name} holds no values. Is the file cut short?")
        track.when, track.series = track.label, times.series(track.label)
        if request.is_control(track.label) or (track.label not in timed and not request.controls):
            track.serves = ""
    chosen = request.chosen(distinct)
    return [track for k, track in enumerate(tracks) if not chosen or k in chosen or track.serves is not None]
