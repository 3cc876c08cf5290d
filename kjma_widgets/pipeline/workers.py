"""Where the work is done: on this computer's cores, or on a Dask cluster. The tasks are the same."""

import logging
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, Protocol

from .._blas import one_thread
from .._checks import option
from .._extras import needing
from .._progress import Task
from .._version import __version__

log = logging.getLogger("kjma_widgets.invert")

_CONNECTING = 15  # Seconds.
_WITHOUT_WORKERS, _LOOKS = 3600.0, 5.0  # Seconds for which a cluster may have none, and between looks at that.
_AHEAD = 32  # Chromosomes handed to a cluster at a time, besides one per thread. Workers may still be joining.


class Workers(Protocol):
    slots: int  # How many chromosomes to have under way.

    def submit(self, work: Callable[[Task], Any], task: Task) -> Any:
        """A future. `work` must touch no file and depend on nothing but what it carries."""

    def check(self) -> None:
        """Called often while work is waited for. If it can never be done, it is made to fail."""

    def stop(self) -> None:
        """Drop the work that is waiting. That which is running watches its task."""


class _Cores:
    def __init__(self, pool: ThreadPoolExecutor, slots: int) -> None:
        self.pool, self.slots = pool, slots

    def submit(self, work: Callable[[Task], Any], task: Task) -> Any:
        return self.pool.submit(work, task)

    def check(self) -> None:
        pass

    def stop(self) -> None:
        self.pool.shutdown(wait=False, cancel_futures=True)


def _on_worker(release: str, work: Callable[[Task], Any]) -> Any:
    if release != __version__:
        raise ValueError(f"A worker has kjma-widgets {__version__}, not {release}. Install the same release on all.")
    with one_thread():
        return work(Task(""))


class _Watched:
    """A cluster's future, which fails once the cluster has been without workers for too long."""

    def __init__(self, future: Any, deserted: threading.Event) -> None:
        self._future, self._deserted, self.cancel = future, deserted, future.cancel

    def result(self) -> Any:
        while not self._deserted.is_set():
            with suppress(TimeoutError):
                return self._future.result(timeout=_LOOKS)
        raise ValueError(
            f"The cluster has had no worker for {_WITHOUT_WORKERS / 60:g} min. Start some, and run this again to "
            "resume."
        )


class _Cluster:
    """The scheduler gives a dead worker's tasks to another. Tasks carry their data, so nothing dies with it."""

    def __init__(self, client: Any) -> None:
        self.client, self.threads = client, sum(client.nthreads().values())
        self.slots, self._lock = self.threads + _AHEAD, threading.Lock()
        self._looked = self._staffed = time.monotonic()
        self._deserted = threading.Event()

    def submit(self, work: Callable[[Task], Any], task: Task) -> Any:
        with self._lock, warnings.catch_warnings():
            task.pause()
            warnings.filterwarnings("ignore", "Sending large graph")
            future = self.client.submit(partial(_on_worker, __version__, work), key=f"kjma-{uuid.uuid4().hex}")
        return _Watched(future, self._deserted)

    def check(self) -> None:
        if (now := time.monotonic()) - self._looked > _LOOKS:
            self._looked = now
            with suppress(Exception):  # If the scheduler has gone, the tasks say so.
                self._staffed = now if self.client.nthreads() else self._staffed
            if now - self._staffed > _WITHOUT_WORKERS:
                self._deserted.set()

    def stop(self) -> None:
        self.client.close()


def _connected(address: str) -> Any:
    with needing("cluster", option("scheduler"), "distributed"):
        from distributed import Client
    cure = "Give the address that `dask scheduler` prints, as in tcp://127.0.0.1:8786."
    if ":" not in address:
        raise ValueError(f"{option('scheduler', address)} is not an address. {cure}")
    try:
        return Client(address, timeout=_CONNECTING, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise ValueError(f"{option('scheduler', address)}: no scheduler answers there ({error}). {cure}") from None


@contextmanager
def workers(jobs: int, scheduler: str | None = None) -> Iterator[Workers]:
    if scheduler is None:
        with ThreadPoolExecutor(jobs, "kjma-window") as pool:
            yield _Cores(pool, jobs)
        return
    client = _connected(scheduler)
    try:
        cluster = _Cluster(client)
        log.info(
            "The cluster has %d worker threads.%s",
            cluster.threads,
            " Fits will wait up to an hour for one." * (not cluster.threads),
        )
        yield cluster
    finally:
        client.close()
