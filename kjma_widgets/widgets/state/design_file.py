"""A design as a JSON file. The format is described in docs/workbench.md."""

import json
import os
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from ... import _checks
from ...io.atomic import replacing
from ...theory.rates import as_rate, check_rate
from ..zones import Zone
from .records import Design

_FORMAT, _VERSION = "kjma-design", 1
_MOST_BYTES = 500e6


def encode(design: Design) -> bytes:
    painting = design.painting
    content = {
        "format": _FORMAT,
        "version": _VERSION,
        "v": design.v,
        "ends": design.ends,
        "zones": [asdict(zone) for zone in design.zones],
        "t": painting.t.values.tolist(),
        "x": painting.x.values.tolist(),
        "painting": painting.values.tolist(),
    }
    return json.dumps(content, separators=(",", ":")).encode()


def decode(text: bytes | str, name: str) -> Design:
    """The design in a file's contents. `name` is for messages."""
    try:
        content = json.loads(text)
    except (ValueError, RecursionError):
        raise ValueError(f"{name} is not a saved design: it is not valid JSON. Is the file cut short?") from None
    if not isinstance(content, dict) or content.get("format") != _FORMAT:
        raise ValueError(f"{name} is not a saved design. Choose a file that Save or Download wrote.")
    if content.get("version") != _VERSION:
        raise ValueError(
            f"{name} has format version {content.get('version')!r}, and this kjma-widgets reads version {_VERSION}. "
            "Upgrade kjma-widgets."
        )
    try:
        return _design(content)
    except KeyError as error:
        raise ValueError(f"{name} is damaged: it lacks the entry {error}.") from None
    except (ValueError, OverflowError) as error:
        raise ValueError(f"{name} is damaged: {error}") from None


def _design(content: dict[str, Any]) -> Design:
    t, x = _checks.axis("t", content["t"], 2), _checks.axis("x", content["x"], 2)
    values = _checks.floats("painting", content["painting"])
    if values.shape != (len(t), len(x)):
        raise ValueError(f"painting must have {len(t)} rows of {len(x)} values, but its shape is {values.shape}.")
    listed = content["zones"]
    if not isinstance(listed, list) or not all(isinstance(zone, dict) for zone in listed):
        raise ValueError("zones must be a list of objects.")
    v, ends = _checks.number("v", content["v"]), _checks.choice("ends", content["ends"], _checks.ENDS)
    zones = [Zone(*(zone[field.name] for field in fields(Zone))) for zone in listed]
    design = Design.of(as_rate(values, t, x), v, ends).with_zones(zones)
    check_rate(design.rate)
    return design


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
