"""Writing a file so that it is either whole or absent."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .access import as_path, names_a_folder


class WriteError(OSError, ValueError):
    """A file could not be written, and whatever stood under its name is as it was."""

    def __init__(self, path: object, cause: OSError, cure: str) -> None:
        super().__init__(f"Cannot write {path}: {os.strerror(cause.errno) if cause.errno else cause}. {cure}")
        self.errno = cause.errno


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield an empty temporary file beside `path`, which takes its place if the block succeeds.

    Missing folders are made.
    """
    target = as_path(path)
    if names_a_folder(path):
        raise ValueError(f"{os.fspath(path) or target} is a folder. Give the name of a file to write.")
    # Not tempfile, whose files only their owner can read.
    temporary = target.with_name(f".{target.name[:40]}.{secrets.token_hex(6)}.part")
    try:
        if not os.path.lexists(target.parent):
            target.parent.mkdir(parents=True, exist_ok=True)
        temporary.touch(exist_ok=False)
    except OSError as error:
        raise WriteError(target, error, "Choose a folder that you may write to.") from None
    try:
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())  # Or a power cut could leave the new name on an empty file.
        temporary.replace(target)
    except OSError as error:
        raise WriteError(target, error, "Make room on that disk, or choose another folder.") from None
    finally:
        temporary.unlink(missing_ok=True)


def write_bytes(path: str | os.PathLike[str], content: bytes | memoryview) -> None:
    """For what a compiled library has made in memory. HDF5, for one, ends the process if a disk fills under it."""
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def write_text(path: str | os.PathLike[str], text: str) -> None:
    """In UTF-8, with the same line ends on every system."""
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")
