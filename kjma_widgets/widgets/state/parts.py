"""The experiments that make up one chromosome's data, and windows of them."""

from typing import Any

from ...assays.base import Assay, Data
from ...assays.joint import Joint
from ...assays.time_course import TimeCourse

Window = tuple[float, float]


def joined(parts: list[Assay]) -> Data:
    return parts[0] if len(parts) == 1 else Joint(parts)


def course_in(data: Data) -> TimeCourse | None:
    return next((part for part in data.parts if isinstance(part, TimeCourse)), None)


def keywords(part: Assay, window: Window | None = None) -> dict[str, Any]:
    """Those of its constructor that bear on a fit. A window of a circle is no circle."""
    left_out = ("notes", "circular") if window or not part.circular else ("notes",)
    return {name: value for name, value in part.options.items() if name not in left_out}


def _has_data(part: Assay, window: Window | None) -> bool:
    if not part.positional:
        return True
    inside = part.measured.sel(x=slice(*window)) if window else part.measured
    return inside.sizes["x"] >= 2 and bool(inside.notnull().any())


def present(data: Data, window: Window | None) -> list[int]:
    """Which experiments have data here. The files of one may lack a whole chromosome."""
    return [k for k, part in enumerate(data.parts) if _has_data(part, window)]


def _within(part: Assay, window: Window) -> Assay:
    if not part.positional:
        return part
    inside, kind = part.measured.sel(x=slice(*window)), type(part)
    axes = [part.times, inside.x.values] if isinstance(part, TimeCourse) else [inside.x.values]
    return kind(inside.values, *axes, **keywords(part, window), notes=part.notes)  # type: ignore[call-arg]


def cut(data: Data, window: Window | None) -> Data:
    """The bins whose centres lie in a window, without the experiments that have no data there."""
    parts = [data.parts[k] for k in present(data, window)]
    if window is None:
        return data if len(parts) == len(data.parts) else joined(parts)
    if not any(part.positional for part in parts):
        raise ValueError(f"There are too few data between {window[0]:g} and {window[1]:g} kb. Widen the window.")
    return joined([_within(part, window) for part in parts])
