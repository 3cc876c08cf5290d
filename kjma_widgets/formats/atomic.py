"""Writing a file so that it is either whole or absent."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .access import as_path, names_a_folder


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
        raise ValueError(f"Cannot write {target}: {error.strerror}. Choose a folder that you may write to.") from None
    try:
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())  # Or a power cut could leave the new name on an empty file.
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def write_text(path: str | os.PathLike[str], text: str) -> None:
    """In UTF-8, with the same line ends on every system."""
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")
