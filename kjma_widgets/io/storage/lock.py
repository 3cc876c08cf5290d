"""One run at a time in a folder. The system holds the lock, so a run that is killed does not keep it."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_LOCK = ".kjma-lock"


def _acquire(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:
        pass  # Some clusters' file systems have no locks, which is no reason to refuse them.
    return True


def _tidy(path: Path) -> None:
    with suppress(OSError):
        (path.rmdir if path.is_dir() else path.unlink)()


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Makes the folder if need be, and then removes it again if nothing was put in it."""
    path = folder / _LOCK
    with ExitStack() as stack:
        try:
            if not folder.is_dir():
                folder.mkdir(parents=True, exist_ok=True)
                stack.callback(_tidy, folder)
            file = stack.enter_context(path.open("ab"))
        except OSError as error:
            raise ValueError(
                f"Cannot write to the folder {folder}: {error.strerror}. Name another with --out."
            ) from None
        # A run that was just ending may have removed the file that was opened here.
        if not (_acquire(file.fileno()) and path.exists() and os.path.samestat(path.stat(), os.fstat(file.fileno()))):
            raise ValueError(f"Another run is writing to {folder}. Wait for it, or name another folder with --out.")
        stack.callback(_tidy, path)
        yield
