"""One run at a time in a folder. The system holds the lock, so a run that is killed does not keep it."""

import errno
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import filelock

from ..._checks import option

_LOCK = ".kjma-lock"
_NO_LOCKS = (errno.ENOLCK, errno.EOPNOTSUPP)  # As on some clusters' file systems, which is no reason to refuse them.


def _tidy(path: Path) -> None:
    with suppress(OSError):
        (path.rmdir if path.is_dir() else path.unlink)()


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Makes the folder if need be, and then removes it again if nothing was put in it."""
    cure = f"another folder with {option('out')}."
    with ExitStack() as stack:
        try:
            if not folder.is_dir():
                folder.mkdir(parents=True, exist_ok=True)
                stack.callback(_tidy, folder)
            stack.enter_context(filelock.FileLock(folder / _LOCK, blocking=False))
        except filelock.Timeout:
            raise ValueError(f"Another run is writing to {folder}. Wait for it, or name {cure}") from None
        except OSError as error:
            if error.errno not in _NO_LOCKS:
                raise ValueError(f"Cannot write to the folder {folder}: {error.strerror}. Name {cure}") from None
        stack.callback(_tidy, folder / _LOCK)  # While it is held: filelock takes no lock on a file that is gone.
        yield
