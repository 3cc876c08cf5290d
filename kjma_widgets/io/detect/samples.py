"""From the user's paths and options, or a sample sheet, to the samples that they hold."""

import glob
import os
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path, PureWindowsPath
from typing import Any

from ...assays import conventions
from ...formats import access, limits, source, times
from ...formats.chromosomes import listed
from ...formats.fibres import FibreFile
from ...formats.request import Request, matches
from ...formats.source import quoted
from ...formats.tables.headings import names_a_control
from ...formats.track import Track
from . import formats
from .sheet import Entry, Sheet

TRUTH = "truth"


@dataclass
class Samples:
    """The tracks, controls among them, with what the user or a sheet has said of all."""

    tracks: list[Track]
    values: str | None
    notes: list[str] = field(default_factory=list)
    fibres: list[FibreFile] = field(default_factory=list)


def expand(given: Any) -> list[Path]:
    paths: list[Path] = []
    for item in given if isinstance(given, Iterable) and not isinstance(given, str | bytes) else [given]:
        if not isinstance(item, str | os.PathLike) or item == "":
            raise ValueError(f"paths must be the name of a file or a list of such names, not {item!r}.")
        path = access.readable(item)
        # Neither a notebook nor the Windows shell expands patterns.
        matched = [] if os.path.exists(path) else sorted(filter(access.within_reach, glob.glob(str(path))))
        paths += [Path(found) for found in matched] or [path]
    if not paths:
        raise ValueError("paths is empty. Name the files; if you used a pattern, it matched none.")
    return paths


def _parse(path: Path, among: list[Path], request: Request) -> list[Track] | Sheet | FibreFile:
    name = path.name if [other.name for other in among].count(path.name) <= 1 else str(path)
    found = formats.parse(source.load(path, name), request)
    for track in found if isinstance(found, list) else ():
        track.file, track.source = path.name, name
    return found


def _same(one: Path, other: Path) -> bool:
    return access.exists(one) and access.exists(other) and one.samefile(other)


def _without_truth(paths: list[Path]) -> tuple[list[Path], list[str]]:
    """`kjma simulate` puts a folder beside its files, which a pattern for them all matches too."""
    beside = {path.parent for path in paths if path.name != TRUTH}
    folders = [path for path in paths if path.name == TRUTH and path.parent in beside and path.is_dir()]
    return [path for path in paths if path not in folders], [f"Left out the folder {TRUTH}."] * bool(folders)


def gather(paths: list[Path], request: Request, control: str | None, timed: bool) -> Samples:
    """`control` is a file, or the name of a column or sample. `timed` says that the user has given the times."""
    paths, notes = _without_truth(paths)
    control_file = access.as_path(control) if control and access.is_file(os.path.expanduser(control)) else None
    if control_file and not any(_same(control_file, path) for path in paths):
        paths = [*paths, control_file]
    request = replace(request, times=timed, controls=(control,) if control and not control_file else ())
    parsed: dict[Path, list[Track] | FibreFile] = {}
    # A sheet says how the other files are to be read, so their faults wait until it is known that there is none.
    faults = []
    for k, path in enumerate(paths):
        if any(_same(path, earlier) for earlier in paths[:k]):
            raise ValueError(f"{path} is given twice. Name each file once.")
        try:
            found = _parse(path, paths, request)
        except ValueError as fault:
            faults.append(fault)
            continue
        if isinstance(found, Sheet):
            if timed or control or request.select:
                raise ValueError(f"{found.name} is a sample sheet. State times, controls and selections in it alone.")
            return _from_sheet(found, path, [other for other in paths if other is not path], request)
        parsed[path] = found
    if faults:
        raise faults[0]

    tracks = []
    for path, found in parsed.items():
        for track in found if isinstance(found, list) else ():
            named = not control and not track.label and not times.is_timed(track) and names_a_control(path.name)
            if named or (control_file and _same(path, control_file)) or request.is_control(path.name):
                track.serves = ""
            track.appointed = bool(control) and track.serves is not None
            tracks.append(track)
    limits.check_samples(f"{paths[0].name}, with the other files,", len(tracks))
    _check_names(request, tracks)
    return Samples(tracks, request.values, notes, [one for one in parsed.values() if isinstance(one, FibreFile)])


def _check_names(request: Request, tracks: list[Track]) -> None:
    there = f" There are {listed([quoted(name) for name in request.offered], 20)}." if request.offered else ""
    for pattern in request.select:
        if not any(matches(pattern, name) for track in tracks for name in track.names):
            raise ValueError(f"select= (--select): no column, sample or worksheet is left as {quoted(pattern)}.{there}")
    if request.controls and all(track.serves is None for track in tracks):
        raise ValueError(f"control= (--control): {request.controls[0]} is no file, column or sample.{there}")


def _locate(name: str, folder: Path, given: list[Path]) -> Path:
    """A file that a sheet names. Uploading keeps the names of files but not their folders."""
    path, bare = folder / os.path.expanduser(name), PureWindowsPath(name).name
    if access.exists(path):
        return path
    if access.exists(slashed := folder / name.replace("\\", "/")):
        return slashed
    namesakes = [other for other in given if other.name == bare]
    return namesakes[0] if len(namesakes) == 1 else path


def _from_sheet(sheet: Sheet, own: Path, given: list[Path], request: Request) -> Samples:
    if request.values and sheet.values and request.values != sheet.values:
        raise ValueError(f"{sheet.name} says that the values are {sheet.values}. Leave out values= (--values).")
    entries = _with_controls(sheet.entries, own.parent, given)
    values = sheet.values or request.values
    files: dict[Path, list[Entry]] = {}
    for entry in entries:
        path = _locate(entry.file, own.parent, given)
        files.setdefault(next((known for known in files if _same(known, path)), path), []).append(entry)
    for path in given:
        if not any(_same(path, known) for known in files):
            raise ValueError(f"{path.name} is not listed in the sample sheet {sheet.name}. Add it, or leave it out.")

    tracks: list[Track] = []
    fibres, offered, molecules = [], conventions.offered(), conventions.without_positions()
    for path, rows in files.items():
        if not access.exists(path):
            uploaded = "is not among the uploaded files. Upload it together with the sheet."
            fault = uploaded if access.is_confined() else "does not exist. Paths count from the sheet."
            raise ValueError(f"{rows[0].where}: {quoted(rows[0].file)} {fault}")
        samples = [row for row in rows if not row.is_control]
        asked = Request(
            tuple(row.select for row in samples) if all(row.select for row in samples) else (),
            tuple(row.select for row in rows if row.is_control and row.select),
            next((row.unit for row in rows if row.unit), request.unit),
            values,
            with_errors=next((offered[row.assay].with_errors for row in rows if row.assay), request.with_errors),
        )
        found = _parse(path, list(files), asked)
        placeless = all(row.assay in ("", molecules.key) and row.minute is None for row in samples)
        if isinstance(found, FibreFile) and placeless:
            if len(samples) < len(rows):
                raise ValueError(f"{rows[0].where}: {path.name} holds combed fibres, which are no control. Correct it.")
            fibres.append(found)
            continue
        if not isinstance(found, list):
            raise ValueError(f"{rows[0].where}: {path.name} holds no values along chromosomes. Remove the row.")
        for row in samples:
            if row.assay == molecules.key:
                raise ValueError(f"{row.where}: {path.name} holds no combed fibres. Correct the assay.")
        tracks += _assign(rows, found, asked)
    return Samples(tracks, values, sheet.notes, fibres)


def _with_controls(entries: list[Entry], folder: Path, given: list[Path]) -> list[Entry]:
    """The rows, and one more for each control that they name, which is a file or else a part of their own."""
    rows, controls = [], {}
    for entry in entries:
        if entry.control and not entry.is_control:
            is_file = access.is_file(_locate(entry.control, folder, given))
            file, select = (entry.control, "") if is_file else (entry.file, entry.control)
            entry = replace(entry, control=f"{file} {select}")
            controls[entry.control] = replace(entry, file=file, select=select, minute=None, is_control=True)
        rows.append(entry)
    return [*rows, *controls.values()]


def _assign(rows: list[Entry], found: list[Track], asked: Request) -> list[Track]:
    """The tracks of one file that the sheet's rows pick, with what the rows say of them."""
    tracks, taken = [], set()
    for row in rows:
        picked = [track for track in found if not row.select or any(matches(row.select, n) for n in track.names)]
        if not picked:
            there = listed([quoted(name) for name in asked.offered], 20) or "one sample"
            raise ValueError(f"{row.where}: {found[0].file} has no {quoted(row.select)}. It holds {there}.")
        if row.is_control:
            tracks += [replace(track, serves=row.control, appointed=True, assay=row.assay) for track in picked]
            continue
        samples = [track for track in picked if track.serves is None] or picked
        if len({track.when for track in samples}) > 1 and (row.minute is not None or row.replicated is not None):
            raise ValueError(
                f"{row.where}: this stands for {len(samples)} samples of {found[0].file} at different times. "
                "Give each a row, with its name in the column select."
            )
        if len(samples) > 1 and row.minute is not None and len({track.series for track in samples}) > 1:
            raise ValueError(f"{row.where}: {found[0].file} holds several samples. Name one in the column select.")
        for track in samples:
            if id(track) in taken:
                raise ValueError(f"{row.where}: {track.name} is listed twice. Keep one row.")
            taken.add(id(track))
            control = row.control or track.control
            stated = replace(track, minute=row.minute, replicated=row.replicated, control=control, serves=None)
            stated = replace(stated, assay=row.assay, flip=row.flip, listed_at=row.where)
            tracks.append(replace(stated, source=f"{track.source} {row.select}"))
    # The file's own controls, if the sheet names none.
    wanted = {track.control for track in tracks if track.serves is None} - {track.serves for track in tracks}
    return tracks + [track for track in found if track.serves in wanted and id(track) not in taken and track.label]
