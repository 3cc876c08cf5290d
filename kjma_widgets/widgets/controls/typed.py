"""Numbers that the user typed."""

import math


def numbers(text: str, what: str) -> tuple[float, ...]:
    """Those in a list parted by commas or spaces. `what` names them in the error."""
    found = []
    for word in text.replace(",", " ").split():
        try:
            found.append(float(word))
        except ValueError:
            found.append(math.nan)
        if not math.isfinite(found[-1]):
            raise ValueError(f'{what}: "{word}" is not a number. Type numbers only, or leave the box empty.')
    return tuple(found)


def number(text: str, what: str, example: str) -> float | None:
    """The one in a box that may be left empty."""
    found = numbers(text, what)
    if len(found) > 1:
        raise ValueError(f"{what}: type one number, such as {example}, or leave the box empty.")
    return found[0] if found else None
