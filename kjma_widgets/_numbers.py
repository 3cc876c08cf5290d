"""Numbers as people write them."""

from typing import Any


def plain(value: Any, digits: int = 3) -> str:
    """To so many significant digits, and with no exponent unless it is tiny.

    Examples
    --------
    >>> plain(1357.2), plain(12.345), plain(123, 2), plain(3e-7)
    ('1,360', '12.3', '120', '3e-07')
    """
    text = f"{value:.{digits}g}"
    return f"{float(text):,.0f}" if "e+" in text and abs(value) < 1e15 else text
