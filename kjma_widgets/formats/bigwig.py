"""The bigWig format: bedGraph's intervals in an indexed binary file, with values in single precision."""

import io
import os
import struct
import tempfile
import zlib
from collections.abc import Mapping
from itertools import chain, islice
from pathlib import Path

import numpy as np
import pybigtools
import xarray as xr

from .._checks import Array
from . import cells, limits
from .atomic import write_bytes
from .native import failing_with
from .profiles import intervals
from .source import Source
from .track import Rows, Track, infinite_note

NAME = "bigWig"

_SIGNATURES = (b"\x26\xfc\x8f\x88", b"\x88\x8f\xfc\x26")  # In either byte order.
_RECORD = np.dtype([("start", np.int64), ("end", np.int64), ("value", np.float32)])


def recognises(source: Source) -> bool:
    return source.head.startswith(_SIGNATURES)


def _is_whole(content: bytes) -> bool:
    """From version 4 on, the file ends as it begins."""
    return len(content) > 64 and (max(content[4:6]) < 4 or content.endswith(content[:4]))


def _unpacked_size(content: bytes) -> int:
    """Follow the index to each block of values. pybigtools trusts its sizes, and a wild one ends the process."""
    order = "<" if content.startswith(_SIGNATURES[0]) else ">"
    names, _, index, buffer = struct.unpack_from(f"{order}QQQ20xI", content, 8)
    name_size, name_count = struct.unpack_from(f"{order}I4xQ", content, names + 8)
    if name_size * name_count > len(content) or buffer > 1 << 28:
        raise ValueError("wild header")
    nodes, seen, total = [index + 48], set(), 0
    while nodes and total <= limits.MAX_BYTES:
        if (node := nodes.pop()) in seen:
            raise ValueError("circular index")
        seen.add(node)
        is_leaf, count = struct.unpack_from(f"{order}?xH", content, node)
        item = struct.Struct(f"{order}16xQQ" if is_leaf else f"{order}16xQ")
        for offset, *size in item.iter_unpack(content[node + 4 : node + 4 + count * item.size]):
            if not is_leaf:
                nodes.append(offset)
            elif offset + size[0] > len(content):
                raise ValueError("block beyond the end")
            elif buffer:
                stream = zlib.decompressobj()
                total += len(stream.decompress(content[offset : offset + size[0]], buffer + 1))
                if not stream.eof:
                    raise ValueError("block too long")
    return total


def parse(source: Source) -> list[Track]:
    damaged = f"{source.name} is a bigWig file that is cut short or damaged. Copy or download it again."
    content, origin = source.open().read(), f"{source.name}, record"
    if not _is_whole(content):
        raise ValueError(damaged)
    with failing_with(damaged):
        size = _unpacked_size(content)
    limits.check_size(source.name, size)
    with failing_with(damaged):
        file = pybigtools.open(io.BytesIO(content))
        sizes = dict(file.chroms())
    rows, lengths, count, infinite = {}, {}, 0, 0
    for name, length in sizes.items():
        with failing_with(damaged):
            records = np.fromiter(islice(file.records(name), limits.MAX_LINES + 1 - count), _RECORD)
        lines = np.arange(count, count := count + len(records)) + 1
        limits.check_count(source.name, count, "records")
        if len(records):
            infinite += int(np.isinf(records["value"]).sum())
            own = Rows.checked(records["start"], records["end"], _as_written(records["value"]), lines, origin)
            name = cells.chromosome(origin, name, lines[0])
            rows[name], lengths[name] = own, length
    if not rows:
        raise ValueError(f"{source.name} is empty: it holds no values. Leave it out.")
    return [Track(source.name, NAME, rows, infinite_note(source.name, infinite), lengths=lengths)]


def _as_written(single: np.ndarray) -> Array:
    """The short decimals that single precision stands for, so that 0.9 reads as it does from text."""
    with np.errstate(all="ignore"):
        values = np.where(np.isfinite(single), single, np.nan).astype(float)
        for digits in 7, 6:
            scale = 10 ** (digits - 1 - np.floor(np.log10(np.abs(values))))
            rounded = np.rint(values * scale) / scale
            values = np.where((rounded.astype(np.float32) == single) & (scale >= 1), rounded, values)
    return values


def write_bigwig(
    path: str | os.PathLike[str], tracks: Mapping[str, xr.DataArray], *, lengths: Mapping[str, int] | None = None
) -> None:
    """Write a profile of each chromosome, as `write_bedgraph` does. The format has no title.

    A chromosome that is not in `lengths` ends with its last bin.
    """
    # Browsers find a chromosome by bisection, so the names must be in order.
    profiles = {name: intervals(name, tracks[name], lengths) for name in sorted(tracks, key=str.encode)}
    sizes = {name: length for name, (length, _) in profiles.items()}
    if max(sizes.values(), default=0) >= 2**32:
        raise ValueError(f"Cannot write {path}: a bigWig file holds chromosomes of up to 4.29 Gb. Use bedGraph.")
    rows = ((name, *row) for name, (_, own) in profiles.items() for row in own)
    if (first := next(rows, None)) is None:
        raise ValueError(f"Cannot write {path}: a bigWig file needs at least one finite value. Use bedGraph.")
    # pybigtools prints some of its errors instead of raising them.
    full = f"Cannot write {path}. Is the disk that holds {tempfile.gettempdir()} full?"
    with tempfile.TemporaryDirectory(prefix="kjma-") as folder:
        named = Path(folder, "track.bw")  # It tells the format from the extension.
        with failing_with(full):
            pybigtools.open(str(named), "w").write(sizes, chain([first], rows))
            content = named.read_bytes()
    if not _is_whole(content) or not content.startswith(_SIGNATURES):
        raise ValueError(full)
    write_bytes(path, content)
