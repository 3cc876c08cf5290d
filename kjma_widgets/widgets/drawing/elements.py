"""Small helpers for building and freeing trees of widgets. Layout lives in style.css."""

import logging
from collections import deque
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as w
from traitlets import Instance


class Unstyled(w.DOMWidget):
    """Without the two further widgets that hold a layout and a style. Each would slow the start, and CSS does both."""

    layout = Instance(w.Layout, allow_none=True).tag(sync=True, **w.widget_serialization)
    style = Instance(w.Style, allow_none=True).tag(sync=True, **w.widget_serialization)


class Box(Unstyled, w.Box):
    pass


class Button(Unstyled, w.Button):
    pass


def box(classes: str, *children: w.Widget) -> w.Box:
    return Box(children, _dom_classes=classes.split())


def stylesheet() -> w.HTML:
    # Inline, so that it applies before bqplot first measures its figures.
    base = Path(__file__).with_name("style.css")
    others = sorted(set(base.parent.parent.rglob("*.css")) - {base})
    css = "\n".join(path.read_text(encoding="utf-8") for path in (base, *others))
    return w.HTML(f"<style>{css}</style>", _dom_classes=["kjma-absent"])


def paragraph(text: str, classes: str = "kjma-note") -> str:
    """Markup that shows `text` as it is."""
    return f'<p class="{classes}">{escape(text)}</p>'


def mark(widget: w.DOMWidget, css_class: str, on: bool) -> None:
    (widget.add_class if on else widget.remove_class)(css_class)


# The page may have written to a widget just as it closed, and the kernel would complain of that to the user.
_closed: deque[tuple[str]] = deque(maxlen=10_000)  # Several workbenches' worth.
logging.getLogger("Comm").addFilter(lambda said: not (said.msg == "No such comm: %s" and said.args in _closed))


def close_all(root: Any) -> None:
    """Close a widget and all that it refers to, parents first. ipywidgets keeps each one alive until it is closed."""
    if isinstance(root, w.Widget) and root.comm is not None:
        parts = [getattr(root, key) for key in root.keys]
        _closed.append((root.model_id,))
        root.close()
        close_all(parts)
    elif isinstance(root, list | tuple | dict):
        for part in root.values() if isinstance(root, dict) else root:
            close_all(part)
