"""Text boxes, and the words shown beside controls."""

import ipywidgets as w

from ..drawing.elements import paragraph
from ..jobs import Status


def text_box(label: str, tooltip: str, placeholder: str) -> w.Text:
    """It reports on Enter or on losing the focus, so that half a number is never judged."""
    return w.Text(description=label, tooltip=tooltip, placeholder=placeholder, continuous_update=False)


def seed_box(tooltip: str) -> w.BoundedIntText:
    made = w.BoundedIntText(max=2**31 - 1, description="Seed", tooltip=tooltip)
    made.add_class("kjma-inline")
    return made


def tick_box(label: str, tooltip: str) -> w.Checkbox:
    return w.Checkbox(description=label, tooltip=tooltip, indent=False)


def note(text: str) -> w.HTML:
    return w.HTML(paragraph(text))


def said(status: Status) -> str:
    """Markup for what a job has to say."""
    return paragraph(status.text, "kjma-error" if status.phase == "failed" else "kjma-note") if status.text else ""
