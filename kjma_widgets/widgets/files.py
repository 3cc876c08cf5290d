"""The user's own files, on the server or uploaded."""

import glob
import os
import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any, Self

from ..assays.base import Data
from ..flags import quietly
from ..formats.access import confined_to, typed_path
from ..io.reading import read
from ..io.storage.loading import load
from ..results.fit import Fit
from ..results.posterior import Posterior, fit_of


def _holds_sizes(path: str | Path) -> bool:
    """Whether it is named as the chromosomes' lengths are, such as sacCer3.chrom.sizes or genome.fa.fai."""
    return re.search(r"(sizes|\.fai|\.genome)(\.(txt|tsv))?$", Path(path).name.lower()) is not None


@dataclass(frozen=True)
class Files:
    """Paths on the server; or, with `contents`, the bare names of uploaded files.

    The other fields are arguments of `read`. Changing them does not make these other files.
    """

    paths: tuple[str, ...]
    contents: tuple[bytes, ...] = field(default=(), repr=False)
    control: str = field(default="", compare=False)
    select: tuple[str, ...] = field(default=(), compare=False)
    unit: str = field(default="", compare=False)
    assay: str = field(default="", compare=False)
    circular: bool | None = field(default=None, compare=False)
    flip: bool = field(default=False, compare=False)
    bin_size: int | None = field(default=None, compare=False)

    @classmethod
    def at(cls, text: str) -> Self:
        """Files, folders and patterns, parted by semicolons."""
        paths: list[str] = []
        for item in filter(None, map(str.strip, text.split(";"))):
            path = str(typed_path(item))
            if os.path.isdir(path):
                found = list(filter(os.path.isfile, glob.glob(os.path.join(glob.escape(path), "*"))))
            else:
                found = [path] if os.path.exists(path) else glob.glob(path)
            if not found:
                raise ValueError(f"No files were found at {item}. Paths count from {os.getcwd()}.")
            paths += sorted(map(os.path.abspath, found))
        if not paths:
            raise ValueError("Type a folder or a pattern such as data/*.wig, or upload the files.")
        return cls(tuple(paths))

    @classmethod
    def uploaded(cls, files: Iterable[tuple[str, bytes]]) -> Self:
        named: dict[str, bytes] = {}
        for given, content in files:
            name = PureWindowsPath(given).name  # Drops folders, whichever slash they are written with.
            if not name.strip(". ") or "\0" in name or len(name.encode(errors="replace")) > 255:
                raise ValueError(f"{given!r} cannot be the name of a file. Rename it and upload it again.")
            if name in named:
                raise ValueError(f"Two of the files are called {name}. Rename one and upload them again.")
            named[name] = content
        return cls(tuple(sorted(named)), tuple(named[name] for name in sorted(named)))

    @property
    def names(self) -> list[str]:
        return [Path(path).name for path in self.paths]

    @property
    def are_results(self) -> bool:
        return all(path.lower().endswith(".nc") for path in self.paths)

    @contextmanager
    def _on_disk(self) -> Iterator[list[Path]]:
        if not self.contents:
            yield [Path(path) for path in self.paths]
            return
        with tempfile.TemporaryDirectory(prefix="kjma-") as folder, confined_to(folder):
            paths = [Path(folder, name) for name in self.paths]
            for path, content in zip(paths, self.contents, strict=True):
                path.write_bytes(content)
            try:
                yield paths
            except ValueError as error:
                error.args = (str(error).replace(folder + os.sep, ""),)
                raise

    def load(self) -> Fit | Posterior:
        if len(self.paths) > 1:
            raise ValueError(f"Saved results open one at a time. Choose one, such as {self.names[0]}.")
        with self._on_disk() as paths:
            return load(paths[0])

    def read(self, times: tuple[float, ...] | None, values: str | None) -> "Source":
        stated: dict[str, Any] = {
            "assay": self.assay or None,
            "times": times,
            "values": values,
            "circular": self.circular,
        }
        stated |= {"flip": self.flip or None, "bin_size": self.bin_size}
        options = {name: value for name, value in stated.items() if value is not None}
        with self._on_disk() as paths, quietly():  # The panel shows the warnings.
            data = self._read(paths, options)
        # A script states only those options; data that needed more are written into it.
        again = not (self.contents or self.control or self.select or self.unit or any(map(_holds_sizes, self.paths)))
        return Source(data, self.paths, options) if again else Source(data)

    def _read(self, paths: list[Path], options: dict[str, Any]) -> dict[str, Data]:
        control = next((path for path in paths if path.name == self.control), self.control or None)
        if sizes := next(filter(_holds_sizes, paths), None):
            paths, options = [path for path in paths if path != sizes], options | {"chrom_sizes": sizes}
        return read(paths, control=control, select=self.select, unit=self.unit or None, **options)


@dataclass(frozen=True, eq=False)
class Saved:
    """A result that was opened, and its file if that is known."""

    result: Fit | Posterior
    path: str

    @property
    def fit(self) -> Fit:
        return fit_of(self.result)


@dataclass(frozen=True, eq=False)
class Source:
    """The user's data by chromosome, with the arguments of `read` if it can give them again."""

    chromosomes: dict[str, Data]
    paths: tuple[str, ...] = ()
    options: dict[str, Any] = field(default_factory=dict)
    saved: Saved | None = None
