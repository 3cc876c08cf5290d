"""The experiments that make up one chromosome's data, and windows of them."""

from typing import Any

from ..assays.base import Assay, Data
from ..assays.joint import joined, synchronous

Window = tuple[float, float]


def holds_unreplicated(part: Assay | None) -> bool:
    """Whether it measures s itself, as `exact_inverse` needs."""
    return hasattr(part, "unreplicated")


def course_in(data: Data) -> Assay | None:
    return next(filter(holds_unreplicated, data.parts), None)


def last_minute(data: Data) -> float | None:
    """That of the last sample, if any were taken at known minutes. Never 0, since it ends an axis."""
    return max((float(part.measured.time.max()) or 1.0 for part in synchronous(data)), default=None)


def keywords(part: Assay) -> dict[str, Any]:
    """Those of its constructor that bear on a fit."""
    left_out = ("notes",) if part.circular else ("notes", "circular")
    return {name: value for name, value in part.options.items() if name not in left_out}


def _has_data(part: Assay, window: Window | None) -> bool:
    if not part.positional:
        return True
    inside = part.measured.isel(x=(window[0] <= part.x) & (part.x < window[1])) if window else part.measured
    return inside.sizes["x"] >= 2 and bool(inside.notnull().any())


def present(data: Data, window: Window | None) -> list[int]:
    """Which experiments have data here. The files of one may lack a whole chromosome."""
    return [k for k, part in enumerate(data.parts) if _has_data(part, window)]


def cut(data: Data, window: Window | None) -> Data:
    """The bins whose centres lie in a window, without the experiments that have no data there."""
    parts = [data.parts[k] for k in present(data, window)]
    if window is None:
        return data if len(parts) == len(data.parts) else joined(parts)
    if not any(part.positional for part in parts):
        raise ValueError(f"There are too few data between {window[0]:g} and {window[1]:g} kb. Widen the window.")
    return joined([part.between(*window) for part in parts])
