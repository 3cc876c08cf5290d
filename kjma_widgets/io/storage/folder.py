"""The folder that `invert` writes: whose each file is, and when it may be replaced.

A file is ours if the record has its checksum, and it enters the record before it takes its name. Earlier results stay
until the new run has something to put in their place. So a run can be killed at any moment.
"""

import os
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..._checks import option
from ...formats.atomic import WriteError
from ...formats.chromosomes import listed
from ...results.genome import Genome, Shared
from .netcdf import load_result
from .record import Record, checksum, note_file

NOTES, REPORT, RECORD = "notes.txt", "report.html", "kjma-run.jsonl"
_NEXT = ".kjma-next.jsonl"  # The record of a run that has chosen its hyperparameters and written nothing yet.
_DRAFT = ".kjma-draft"


def _cure() -> str:
    return f"Name another folder with {option('out')}, or add {option('force', True)} to replace what is there."


def _is_damaged(path: Path) -> bool:
    try:
        load_result(path)
    except ValueError:
        return True
    return False


class Folder:
    """For one thread, which holds the folder's lock. `outputs` names every file that the run may write."""

    def __init__(self, path: Path, request: dict[str, Any], outputs: set[str], force: bool) -> None:
        self.path, self._request = path, request
        for name in (*outputs, RECORD):
            if (path / name).is_dir():
                raise ValueError(
                    f"{path / name} is a folder, where a file is to go. Move it, or use another {option('out')}."
                )
        earlier = self._read(RECORD, forgive=force)
        self._ours = self._owned(earlier) if earlier else {}
        self._in_the_way = sorted(name for name in outputs - self._ours.keys() if os.path.lexists(path / name))
        differences = earlier.differences(request) if earlier else []
        if not force and differences and self._ours.keys() - {NOTES, REPORT}:
            raise ValueError(f"{path} holds results from {' and '.join(differences)}. {_cure()}")
        if not force and self._in_the_way:
            whose = "which this run did not write, or which changed since"
            raise ValueError(f"{path} already holds {listed(self._in_the_way)}, {whose}. {_cure()}")

        # A forced run that was killed goes on too, since it is likely to be typed again just as it was.
        self._record = None if not earlier or differences or (force and earlier.finished) else earlier
        self.begun = self._record is not None  # Whether the files in the folder are this run's.
        if self.begun:
            self._write_record(finished=False)
        elif (waiting := self._read(_NEXT, forgive=True)) and not waiting.differences(request):
            self._record = waiting
        for pattern in (f"*{_DRAFT}*", f".{RECORD}.*.part", f".{_NEXT}.*.part"):
            for leftover in path.glob(pattern):
                leftover.unlink()

    @staticmethod
    def holds(path: Path, request: dict[str, Any]) -> bool:
        """Whether a folder's record is that of this request."""
        with suppress(OSError, ValueError):
            return not Record.read(path / RECORD, request).differences(request)
        return False

    def _read(self, name: str, forgive: bool) -> Record | None:
        try:
            return Record.read(self.path / name, self._request)
        except FileNotFoundError:
            return None
        except ValueError as error:
            if forgive:
                return None
            raise ValueError(f"{error} {_cure()}") from None

    def _owned(self, record: Record) -> dict[str, str]:
        """The checksum of each file that is as a run left it, or is a saved result that has been damaged since."""
        owned, names = {}, {name for name, _ in record.files}
        for path in self.path.iterdir():  # Not the record's names, which could point anywhere.
            if path.name in names and path.is_file():
                found = checksum(path)
                if (path.name, found) in record.files or (path.suffix == ".nc" and _is_damaged(path)):
                    owned[path.name] = found
        return owned

    def _write_record(self, finished: bool) -> None:
        assert self._record is not None
        self._record.finished, self._record.files = finished, set(self._ours.items())
        self._record.write(self.path / RECORD)

    @property
    def holds_earlier(self) -> bool:
        """Whether writing anything would remove earlier results."""
        return not self.begun and bool(self._in_the_way or self._ours.keys() - {NOTES, REPORT})

    def has(self, name: str) -> bool:
        """Whether this run has written the file, perhaps before it was stopped."""
        return self.begun and name in self._ours

    def shared(self) -> Shared | None:
        """The hyperparameters, once they have been chosen."""
        return None if self._record is None else self._record.shared()

    def keep(self, shared: Shared) -> Shared:
        """Store the hyperparameters, and give them back as a resumed run will see them."""
        self._record = Record.of(self._request, shared)
        self._record.write(self.path / _NEXT)
        return self._record.shared()

    def describe(self, genome: Genome) -> None:
        """Have the record follow a genome's chromosomes, notes and failures."""
        assert self._record is not None
        self._record.describe(genome)

    def _begin(self) -> None:
        for name in (*self._ours, *self._in_the_way):
            (self.path / name).unlink(missing_ok=True)
        self._ours, self._in_the_way, self.begun = {}, [], True
        self._write_record(finished=False)
        (self.path / _NEXT).unlink(missing_ok=True)

    def write(self, name: str, writer: Callable[[Path], object]) -> None:
        """The first file of a run clears away the earlier results, once it is whole."""
        draft = self.path / _DRAFT
        try:
            writer(draft)
            if not self.begun:
                self._begin()
            note_file(self.path / RECORD, name, written := checksum(draft))
            draft.replace(self.path / name)
            self._ours[name] = written
        except OSError as error:
            raise WriteError(self.path / name, error, "Mend that, and run again to resume.") from None
        finally:
            with suppress(OSError):
                draft.unlink()

    def close(self, finished: bool) -> None:
        """Bring the record up to date, once all has been written."""
        self._write_record(finished)
        (self.path / _NEXT).unlink(missing_ok=True)

    def strangers(self, names: Collection[str]) -> list[str]:
        """Files that could be taken for this run's: those with one of these names, and saved results."""
        alike = (path.name for path in self.path.iterdir() if path.name in names or path.suffix == ".nc")
        return sorted(name for name in alike if name not in self._ours)
