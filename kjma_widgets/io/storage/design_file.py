"""A design as a JSON file. The format is described in docs/reference/saved-files.md."""

import json
import os
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

from ... import _checks
from ..._checks import Array
from ...formats.atomic import replacing
from ...theory.design.design import Design
from ...theory.design.origin import Origin
from ...theory.design.zone import Zone
from ...theory.rates import as_rate
from ...theory.sources import check_source

_FORMAT, _VERSION = "kjma-design", 3
_ADDED_IN_2: dict[str, Any] = {"origins": [], "pace": None, "second": None}
_MOST_BYTES = 500e6


def encode(design: Design) -> bytes:
    painting = design.painting
    content = {
        "format": _FORMAT,
        "version": _VERSION,
        "ends": design.ends,
        "t": painting.t.values.tolist(),
        "x": painting.x.values.tolist(),
        **_program_entries(design),
        "second": design.second and _program_entries(design.second) | {"share": design.share},
    }
    return json.dumps(content, separators=(",", ":")).encode()


def _program_entries(design: Design) -> dict[str, Any]:
    return {
        "v": design.v,
        "pace": None if design.pace is None else design.pace.tolist(),
        "zones": [asdict(zone) for zone in design.zones],
        "unwrapped": [k for k, zone in enumerate(design.zones) if zone in design.unwrapped],
        "origins": [asdict(origin) for origin in design.origins],
        "painting": design.painting.values.tolist(),
    }


def decode(text: bytes | str, name: str) -> Design:
    """The design in a file's contents. `name` is for messages."""
    try:
        content = json.loads(text)
    except (ValueError, RecursionError):
        raise ValueError(f"{name} is not a saved design: it is not valid JSON. Is the file cut short?") from None
    if not isinstance(content, dict) or content.get("format") != _FORMAT:
        raise ValueError(f"{name} is not a saved design. Choose a file that Save or Download wrote.")
    if content.get("version") not in range(1, _VERSION + 1):
        raise ValueError(
            f"{name} has format version {content.get('version')!r}, and this kjma-widgets reads up to version "
            f"{_VERSION}. Upgrade kjma-widgets."
        )
    try:
        return _design(content | _ADDED_IN_2 if content["version"] == 1 else content)
    except KeyError as error:
        raise ValueError(f"{name} is damaged: it lacks the entry {error}.") from None
    except (ValueError, OverflowError) as error:
        raise ValueError(f"{name} is damaged: {error}") from None


def _design(content: dict[str, Any]) -> Design:
    t, x = _checks.axis("t", content["t"], 2), _checks.axis("x", content["x"], 2)
    ends = _checks.choice("ends", content["ends"], _checks.ENDS)
    design, second = _program(content, t, x, ends, content["version"]), content["second"]
    if second is None:
        return design
    if not isinstance(second, dict):
        raise ValueError("second must be an object, or null.")
    if (share := _checks.number("share", second["share"], zero=True)) > 1:
        raise ValueError(f"share must lie between 0 and 1, not {share:g}.")
    return replace(design, share=share).mixed_with(_program(second, t, x, ends, content["version"]))


def _program(content: dict[str, Any], t: Array, x: Array, ends: str, version: int) -> Design:
    values = _checks.floats("painting", content["painting"])
    if values.shape != (len(t), len(x)):
        raise ValueError(f"painting must have {len(t)} rows of {len(x)} values, but its shape is {values.shape}.")
    pace = None if content["pace"] is None else _checks.axis("pace", content["pace"])
    if pace is not None and (len(pace) != len(x) or pace.min() <= 0 or pace.max() > 1):
        raise ValueError(f"pace must have a value above 0 and at most 1 for each of the {len(x)} bins.")
    design = Design.of(as_rate(values, t, x), _checks.number("v", content["v"]), ends)
    zones = _records(Zone, "zones", content)
    # Before version 3, every zone stopped at a circle's join.
    unwrapped = content["unwrapped"] if version >= 3 else list(range(len(zones))) * (ends == "periodic")
    if not isinstance(unwrapped, list) or not all(k in range(len(zones)) for k in unwrapped):
        raise ValueError(f"unwrapped must list some of the {len(zones)} zones, by their numbers from 0.")
    design = replace(design, unwrapped=frozenset(zones[int(k)] for k in unwrapped)).with_zones(zones).with_pace(pace)
    design = replace(design, origins=_records(Origin, "origins", content))
    check_source(design.source)
    return design


def _records(kind: type, name: str, content: dict[str, Any]) -> tuple[Any, ...]:
    listed = content[name]
    if not isinstance(listed, list) or not all(isinstance(entry, dict) for entry in listed):
        raise ValueError(f"{name} must be a list of objects.")
    return tuple(kind(*(entry[field.name] for field in fields(kind))) for entry in listed)


def write(design: Design, path: str | os.PathLike[str]) -> None:
    try:
        with replacing(path) as temporary:
            temporary.write_bytes(encode(design))
    except OSError as error:
        raise ValueError(f"Cannot write {path}: {error.strerror}.") from None


def read(path: str | os.PathLike[str]) -> Design:
    file = Path(path)
    try:
        if not file.is_file():
            raise ValueError(f"There is no file {file.absolute()}. Check the path.")
        if file.stat().st_size > _MOST_BYTES:
            raise ValueError(f"{file} is too large to be a saved design.")
        return decode(file.read_bytes(), str(file))
    except OSError as error:
        raise ValueError(f"Cannot read {file}: {error.strerror}.") from None
