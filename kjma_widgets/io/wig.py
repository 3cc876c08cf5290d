"""The wiggle format, with both kinds of step. Its positions count from 1."""

from .source import Source, quoted
from .track import Track, TrackBuilder, with_empty_cell

NAME = "wig"

_REQUIRED = {"variablestep": ("chrom",), "fixedstep": ("chrom", "start", "step")}


def recognises(source: Source) -> bool:
    return source.is_text and next(source.lines(), (0, [""], ""))[1][0].lower() in _REQUIRED


def parse(source: Source) -> list[Track]:
    builder = TrackBuilder(source)
    chromosome, position, step, span = "", 0, 0, 1  # A step of 0 stands for variableStep.
    previous, skipped = 0, 0
    for line, fields, text in source.lines():
        if fields[0].lower() in _REQUIRED:
            chromosome, position, step, span = _declaration(builder, fields, line)
            previous = 0
        elif step:
            if len(fields) != 1:
                raise source.error(line, f"expected one value, found {quoted(*fields)}. Should this be variableStep?")
            builder.add(chromosome, position - 1, position - 1 + span, fields[0], line)
            position += step
            if previous and line > previous + 1:
                skipped = skipped or previous + 1
            previous = line
        else:
            if len(fields) != 2 and len(fields := with_empty_cell(fields, text, 2)) != 2:
                cure = "Is the file cut short?" if len(fields) < 2 else "Correct or remove the line."
                raise source.error(line, f"expected a position and a value, found {quoted(*fields)}. {cure}")
            position = builder.position(fields[0], line)
            if position == 0:
                raise source.error(line, "wig positions count from 1, but this one is 0. Add 1 to every position.")
            builder.add(chromosome, position - 1, position - 1 + span, fields[1], line)
    if skipped:
        builder.notes.append(
            f"{source.name} has lines without a value among its fixed steps, first line {skipped}. "
            "They take up no bin; write NA for a missing value."
        )
    return [builder.finish(NAME, line, text)]


def _declaration(builder: TrackBuilder, fields: list[str], line: int) -> tuple[str, int, int, int]:
    """The chromosome, start, step and span that a block declares."""
    required = _REQUIRED[fields[0].lower()]
    settings = {key.lower(): value.strip("\"'") for key, _, value in (field.partition("=") for field in fields[1:])}
    if not all(settings.values()) or not set(required) <= set(settings) <= {*required, "span"}:
        wanted = " ".join(f"{key}=…" for key in required)
        raise builder.source.error(
            line, f"expected {fields[0]} {wanted} and perhaps span=…, found {quoted(*fields)}. Is the file cut short?"
        )
    chromosome = settings.pop("chrom")
    numbers = {key: builder.position(value, line) for key, value in settings.items()}
    for key, number in numbers.items():
        if number == 0:
            raise builder.source.error(line, f"{key} must be 1 or more in a wig file, not 0. Correct it.")
    return chromosome, numbers.get("start", 0), numbers.get("step", 0), numbers.get("span", 1)
