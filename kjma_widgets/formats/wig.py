"""The wiggle format, with both kinds of step. Its positions count from 1."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._checks import Array
from . import blocks, cells, limits
from .request import Request
from .source import Source, quoted, title_notes
from .track import Rows, Track, by_chromosome, infinite_note

NAME = "wig"

_REQUIRED = {"variablestep": ("chrom",), "fixedstep": ("chrom", "start", "step")}
_DECLARATION = re.compile(r'\n[^\S\n]*"?((?:variable|fixed)step\b.*)', re.IGNORECASE)


@dataclass
class _Section:
    """What a declaration says of the lines under it. A step of 0 stands for variableStep."""

    chromosome: str
    position: int  # Of the next value.
    step: int
    span: int
    last_line: int = 0


def _is_declaration(line: str) -> bool:
    return _DECLARATION.match("\n" + line) is not None


def recognises(source: Source) -> bool:
    return source.titles_before(_is_declaration) is not None


def parse(source: Source, request: Request) -> Track:
    origin = f"{source.name}, line"
    values, chromosomes = cells.Numbers(origin, request.small_values), cells.chromosome_labels(origin)
    parts = []
    notes: list[str] = []
    recent: list[str] = []
    line = 0
    for section, line, text in _sections(source):
        wanted = (1, "one value, as this is not variableStep") if section.step else (2, "a position and a value")
        block = blocks.cut(source, line + 1, text, None, *wanted)
        recent = [*recent[-50:], *block.columns[-1][-50:]]
        if count := len(block.lines):
            if section.step and not notes:
                notes = _skipped_lines(source, section, block)
            start = _positions(source, section, block) - 1
            code = chromosomes.encode([section.chromosome], block.lines[:1])
            value = values.values(block.columns[-1], block.lines)
            parts.append((code.repeat(count), start, start + section.span, value, block.lines))
    if not parts:
        raise source.error(line, "the file ends before any values. Is it cut short?")
    codes, start, end, value, lines = map(np.concatenate, zip(*parts, strict=True))
    if source.unfinished:
        notes += cells.check_last(source.name, lines[-1], recent)
    values.finish()
    notes += title_notes(origin, source.titles_before(_is_declaration) or [])
    rows = by_chromosome(chromosomes.names, codes, Rows.checked(start, end, value, lines, origin))
    return Track(source.name, NAME, rows, notes + infinite_note(source.name, values.infinite))


def _sections(source: Source) -> Iterator[tuple[_Section, int, str]]:
    """Each run of lines under one declaration, with the number of the line before it."""
    section = None
    for first, text in source.chunks():
        line = first - 1
        for k, part in enumerate(_DECLARATION.split("\n" + text[:-1])):
            if k % 2:
                line += 1
                section = _declaration(source, part, line)
            else:
                if section:
                    yield section, line, part[1:] + "\n"
                line += part.count("\n")


def _declaration(source: Source, text: str, line: int) -> _Section:
    kind, *fields = text.replace('"', "").split()
    required = _REQUIRED.get(kind.lower(), ("chrom",))
    settings = {key.lower(): value.strip("'") for key, _, value in (field.partition("=") for field in fields)}
    if not all(settings.values()) or not set(required) <= set(settings) <= {*required, "span"}:
        wanted = " ".join(f"{key}=…" for key in required)
        raise source.error(
            line, f"expected {quoted(kind)[1:-1]} {wanted} and perhaps span=…, found {quoted(text)}. Is it cut short?"
        )
    chromosome, numbers = settings.pop("chrom"), {}
    for key, spelled in settings.items():
        value = cells.number(spelled.replace(",", "!"))
        if value is None or not 1 <= value <= limits.MAX_POSITION or not value.is_integer():
            raise source.error(line, f"{key} must be 1 or more whole base pairs, not {quoted(spelled)}. Correct it.")
        numbers[key] = int(value)
    return _Section(chromosome, numbers.get("start", 0), numbers.get("step", 0), numbers.get("span", 1))


def _positions(source: Source, section: _Section, block: blocks.Block) -> Array:
    if section.step:
        positions = section.position + section.step * np.arange(len(block.lines), dtype=float)
        section.position += section.step * len(positions)
        return positions
    numbers = cells.Numbers(f"{source.name}, line")
    positions = numbers.positions(block.columns[0], block.lines, whole=True)
    for k in np.flatnonzero(positions % 1)[:1]:
        found = quoted(block.columns[0][k])
        raise source.error(block.lines[k], f"expected a whole number of base pairs, found {found}. Write plain digits.")
    for line in block.lines[positions == 0][:1]:
        raise source.error(line, "wig positions count from 1, but this one is 0. Add 1 to every position.")
    numbers.finish()
    return positions


def _skipped_lines(source: Source, section: _Section, block: blocks.Block) -> list[str]:
    lines = np.append(section.last_line or block.lines[0], block.lines)
    section.last_line = lines[-1]
    return [
        f"{source.name} has lines without a value among its fixed steps, first line {line + 1}. "
        "They take up no bin; write NA for a missing value."
        for line in lines[:-1][np.diff(lines) > 1][:1]
    ]
