"""What this process may use of the computer. A container or a cluster's job has less than the machine."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

COMPILING = "KJMA_COMPILING"  # Names a file that says how far the background compilation has got, while it lasts.

_CGROUPS, _MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def _limits(controller: str, *files: str) -> Iterator[list[float]]:
    """The numbers in these files, for each control group above this process that has them, of either version."""
    groups = [("", "/"), (controller, "/")]
    with suppress(OSError, ValueError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, names, path = line.split(":", 2)
            groups += [(names, path)] * (not names or controller in names.split(","))
    for names, path in groups:
        for folder in (own := Path(path.lstrip("/"))), *own.parents:
            with suppress(OSError, ValueError):  # No limit is "max", or else −1.
                found = [
                    float(word) for file in files for word in (_CGROUPS / names / folder / file).read_text().split()
                ]
                if min(found) > 0:
                    yield found


@cache
def _quota() -> float:
    quotas = *_limits("cpu", "cpu.max"), *_limits("cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us")
    return min((quota / period for quota, period in quotas), default=math.inf)


def cores() -> int:
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return math.ceil(min(allowed, _quota()))


def memory() -> float:
    """In bytes."""
    limits = *_limits("memory", "memory.max"), *_limits("memory", "memory.limit_in_bytes")
    return min([float(psutil.virtual_memory().total), *(limit for (limit,) in limits)])
