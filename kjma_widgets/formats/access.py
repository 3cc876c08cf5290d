"""Which files may be read and written, and what a typed path means."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

PathLike = str | os.PathLike[str]

NO_SERVER_FILES = "KJMA_NO_SERVER_FILES"  # The setting that `kjma app` gives its kernels.

_FOLDER: ContextVar[Path | None] = ContextVar("confined_to", default=None)
_LONGEST_NAME, _LONGEST_PATH = 255, 4000  # In bytes.
_SUFFIXES = re.compile(r"(\.[a-z][a-z0-9]*)+$", re.IGNORECASE)  # The end of "v1.5" is none.


def server_files() -> bool:
    """Whether the user may name files on the kernel's computer. In ``kjma app`` they only upload and download."""
    return not os.environ.get(NO_SERVER_FILES)


@contextmanager
def confined_to(folder: PathLike) -> Iterator[None]:
    """Have `read` and `load` refuse every path outside a folder, whoever names it.

    It holds for the current thread alone, so enter it in the one that reads.
    """
    token = _FOLDER.set(Path(folder).absolute())
    try:
        yield
    finally:
        _FOLDER.reset(token)


def is_confined() -> bool:
    return _FOLDER.get() is not None


def within_reach(path: PathLike) -> bool:
    """Whether it may be looked at. A path that leaves the folder and comes back would show what lies on its way."""
    if (folder := _FOLDER.get()) is None:
        return True
    try:
        steps = Path(os.path.normpath(Path(path).absolute().relative_to(folder))).parts
        if os.pardir in steps or os.fspath(path).startswith("~"):
            return False
        return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder))
    except ValueError:
        return False


def exists(path: PathLike) -> bool:
    return within_reach(path) and os.path.exists(path)


def is_file(path: PathLike) -> bool:
    return within_reach(path) and os.path.isfile(path)


def as_path(path: Any, name: str = "path") -> Path:
    """With ``~`` expanded, and checked to be such as a file can have. `name` is the argument's."""
    if not isinstance(path, str | os.PathLike) or not isinstance(text := os.fspath(path), str):
        raise ValueError(f"{name} must be the name of a file or folder, not {path!r}.")
    if re.search("[\0\ud800-\udc7f\udd00-\udfff]", text):  # The other surrogates stand for bytes.
        raise ValueError(f"{text[:60]!r} holds a character that no file's name can. Type it again.")
    found = Path(whole := os.path.expanduser(text))
    if whole.startswith("~") and not os.path.lexists(found.parts[0]):
        raise ValueError(f"{found.parts[0][:60]} is nobody's home folder. Check it, or give the full path.")
    sizes = [len(os.fsencode(part)) + 1 for part in found.parts]
    if (max(sizes, default=0) > _LONGEST_NAME + 1 or sum(sizes) > _LONGEST_PATH) and not os.path.lexists(found):
        raise ValueError(f"{text[:60]}… is too long for the name of a file. Choose a shorter one.")
    return found.absolute() if str(found).startswith("~") else found  # Or it could be expanded next time.


def readable(path: Any) -> Path:
    """`as_path`, for a file or folder that is to be read."""
    if isinstance(path, str | os.PathLike) and not within_reach(path):
        raise ValueError(f"{os.fspath(path)!r} is not among the uploaded files, and no others are read. Upload it too.")
    return as_path(path)


def names_a_folder(path: PathLike) -> bool:
    """One that exists, or that is written as ``results/``."""
    return os.path.basename(path) in ("", os.curdir, os.pardir) or os.path.isdir(as_path(path))


def _typed(text: str) -> Path:
    if not server_files():  # A page can set a box that it is not shown.
        raise ValueError("The server's files cannot be used here. Upload and download instead.")
    return as_path(text.strip()).absolute()


def typed_path(text: str) -> Path:
    """The absolute path that a user typed in a box, to be read. It is refused unless there are `server_files`."""
    if not text.strip():
        raise ValueError("Type the name of a file.")
    return _typed(text)


def output_path(text: str, name: str) -> Path:
    """The absolute path that a user typed in a box, for a file that is otherwise called `name`.

    It is refused unless there are `server_files`. Nothing is made here: `atomic.replacing` makes missing folders.

    Examples
    --------
    >>> [output_path(text, "bands.csv").relative_to(Path.cwd()).as_posix() for text in ("", "new/", "v1.5", "a.CSV")]
    ['bands.csv', 'new/bands.csv', 'v1.5.csv', 'a.CSV']
    """
    path = _typed(text)
    if names_a_folder(text.strip()):
        return as_path(path / re.sub(r'[\0-\x1f/\\:*?"<>|]', "_", name))  # It may hold a chromosome's name.
    if not _SUFFIXES.search(path.name):
        wanted = _SUFFIXES.search(name)
        return as_path(path.with_name(path.name.rstrip(".") + (wanted[0] if wanted else "")))
    if not path.name.lower().endswith((suffix := Path(name).suffix).lower()):
        raise ValueError(
            f"{path.name} is the wrong name for a {suffix} file. Call it {path.stem}{suffix}, "
            "or end it with / if it is a folder."
        )
    return path
