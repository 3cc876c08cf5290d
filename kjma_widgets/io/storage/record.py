"""The record of a run: what it was asked, the hyperparameters that it chose, and the files that it wrote.

It is JSON Lines, so that noting one more file costs the same however many there are.
docs/reference/saved-files.md gives the format.
"""

import hashlib
import json
import math
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import numpy as np

from ..._checks import option
from ...assays import registry
from ...assays.base import Data
from ...assays.binning import chromosome_lengths
from ...assays.joint import default_ends
from ...formats.atomic import write_text
from ...results.genome import Genome, Shared
from .json_values import flags_from_plain, flags_to_plain, from_plain, to_plain

FORMAT, VERSION = "kjma-widgets run", 3

# The first release that gave the fits and draws that this one does. Only a folder of the same can be resumed.
RESULTS_SINCE = "0.2.0"


def request(genome: Mapping[str, Data], **asked: Any) -> dict[str, Any]:
    """All that a result depends on. The data count as they were understood, whatever the files' names and dates."""
    digest, lengths = hashlib.sha256(), chromosome_lengths(genome)
    for name, data in sorted(genome.items()):
        for part in data.parts:
            values, options = part.measured.values, part.options | {"notes": None}
            about = [name, type(part).__name__, values.shape, options, lengths.get(name), default_ends(data)]
            digest.update(json.dumps(about, default=int).encode())
            arrays = (part.measured[coordinate].values for coordinate in sorted(map(str, part.measured.coords)))
            for array in (*arrays, np.nan_to_num(values, nan=np.inf)):  # NaN has many bit patterns.
                digest.update(array.astype("<f8").tobytes())
    plain = {
        name: value if isinstance(value, float | int | str | None) else repr(value) for name, value in asked.items()
    }
    return {"data": digest.hexdigest(), **plain, "release": RESULTS_SINCE}


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _line(value: Mapping[str, Any]) -> str:
    return json.dumps(value, default=lambda array: array.tolist()) + "\n"


def _entry(name: str, sha256: str) -> str:
    return _line({"file": name, "sha256": sha256})


def note_file(record: Path, name: str, sha256: str) -> None:
    """Add to a record that `Record.write` wrote."""
    with record.open("a", encoding="ascii", newline="\n") as file:
        file.write(_entry(name, sha256))
        file.flush()
        os.fsync(file.fileno())


@dataclass
class Record:
    request: dict[str, Any]
    choice: dict[str, Any]  # `Shared` as plain values. Those of another release are never built.
    finished: bool = False
    files: set[tuple[str, str]] = field(default_factory=set)  # A name, and a checksum that it has had.
    genome: dict[str, Any] | None = None  # Its names, notes and failures, from version 3 on.

    @classmethod
    def of(cls, request: dict[str, Any], shared: Shared) -> Self:
        # JSON has no infinity.
        intervals = {name: (low, None if high == math.inf else high) for name, (low, high) in shared.intervals.items()}
        plain = vars(shared) | {"settings": to_plain(shared.settings), "intervals": intervals}
        plain |= {"flags": flags_to_plain(shared.flags), "experiments": [one.__name__ for one in shared.experiments]}
        # Through JSON now, so that a first run and a resumed one have the very same settings.
        return cls(request, json.loads(_line(plain)))

    def describe(self, genome: Genome) -> None:
        """Keep what `load` needs to know beyond the saved results."""
        self.genome = {name: getattr(genome, name) for name in ("names", "notes", "failed", "lacks_others")}

    def shared(self) -> Shared:
        fields: dict[str, Any] = {k: tuple(v) if isinstance(v, list) else v for k, v in self.choice.items()}
        fields["settings"] = from_plain(fields["settings"])
        fields["intervals"] = {
            name: (low, math.inf if high is None else high) for name, (low, high) in fields["intervals"].items()
        }
        fields["experiments"] = tuple(
            map(registry.find, fields.get("experiments", ["TimeCourse"]))
        )  # Not in version 1.
        fields["flags"] = flags_from_plain(fields)
        fields.pop("warnings", None)
        return Shared(**fields)

    def differences(self, request: Mapping[str, Any]) -> list[str]:
        """In words, what this run had that the one requested has not."""
        words = {
            "until": f"another {option('s_phase')}",
            "prior": "another prior",
            "origins": "other known origins",
            "data": "other data or chromosomes",
            "release": "another release of kjma-widgets",
        }
        keys = (key for key in {**request, **self.request} if self.request.get(key) != request.get(key))
        return [words.get(key) or f"another {option(key)}" for key in keys]

    def write(self, path: Path) -> None:
        head = {"format": FORMAT, "format_version": VERSION, "request": self.request, "choice": self.choice}
        lines = [
            _line(head | {"genome": self.genome, "finished": self.finished}),
            *(_entry(*file) for file in sorted(self.files)),
        ]
        write_text(path, "".join(lines))

    @classmethod
    def read(cls, path: Path, request: Mapping[str, Any] | None = None) -> Self:
        """Its hyperparameters are checked too, unless it is the record of another `request`."""
        try:
            first, *rest = path.read_bytes().splitlines()
            head = json.loads(first)
            if head["format"] == FORMAT and head["format_version"] <= VERSION:
                record = cls(dict(head["request"]), dict(head["choice"]), bool(head["finished"]))
                record.genome = head.get("genome")
                if request is None or not record.differences(request):
                    record.shared()
                for line in rest:
                    with suppress(ValueError):  # A kill may have cut the last one short.
                        entry = json.loads(line)
                        record.files.add((entry["file"], entry["sha256"]))
                return record
        except registry.UnknownAssay as error:
            raise ValueError(f"{path.parent} {error}") from None
        except (AttributeError, KeyError, TypeError, ValueError):
            raise ValueError(f"{path} is damaged, so the results beside it cannot be checked.") from None
        raise ValueError(f"{path} is from a newer release of kjma-widgets, or from another program.")
