"""A program written against a release keeps working. `saved/public.txt` lists what has been promised."""

import inspect
import re
from pathlib import Path

from ipywidgets import Box, ValueWidget, Widget

import kjma_widgets as kjma
from kjma_widgets import cli

PROMISED = Path(__file__).parent / "saved/public.txt"
BUILT_BY_US = {
    "WhatIf",
    "Forecast",
    "Cells",
    "Comparison",
    "Fit",
    "Flag",
    "GenomeResult",
    "Posterior",
    "Settings",
    "InferenceWarning",
}
RELEASED = {"circular", "observe", "x"}  # Listed for each assay before there was a public base class.


def arguments(name, function):
    """A line for each, since more may be added. One that can be given by position keeps its place."""
    given = [one for one in inspect.signature(function).parameters.values() if one.name != "self"]
    for place, one in enumerate(given):
        how = place if one.kind is one.POSITIONAL_OR_KEYWORD else "keyword"
        yield f"{name}({one.name}): {how}, {'required' if one.default is one.empty else 'optional'}"


def python_names():
    found = {name: getattr(kjma, name) for name in kjma.__all__}
    found |= {f"examples.{name}": getattr(kjma.examples, name) for name in kjma.examples.__all__}
    for name, value in found.items():
        yield name
        if callable(value) and name not in BUILT_BY_US:
            yield from arguments(name, value)
        if inspect.isclass(value) and not issubclass(value, Warning):
            inherited = set(dir(kjma.Assay)) if kjma.Assay in value.__mro__[1:] else set()  # Listed once, for Assay.
            released = RELEASED
            if issubclass(value, Widget):  # What it has from ipywidgets is theirs to promise.
                inherited, released = {*dir(Box), *dir(ValueWidget)}, {"close", "value"}
            for member in {*dir(value), *getattr(value, "__dataclass_fields__", ())} - (inherited - released):
                if not member.startswith("_"):
                    yield f"{name}.{member}"
                    if inspect.isfunction(own := getattr(value, member, None)) or inspect.ismethod(own):
                        yield from arguments(f"{name}.{member}", own)


def flags():
    for command, parser in cli._parser()._subparsers._group_actions[0].choices.items():
        yield from (f"kjma {command} {flag}" for flag in parser._option_string_actions)


def test_all_that_was_promised_is_there_and_nothing_is_public_by_accident():
    promised, present = set(PROMISED.read_text().splitlines()), {*python_names(), *flags()}
    assert not promised - present, "These are public, and must stay."
    assert not present - promised, f"Make these private, or add them to {PROMISED.name} for good."


def test_the_manual_has_every_public_name():
    page = (Path(__file__).parent.parent / "docs/reference/api.md").read_text()
    assert set(re.findall(r"::: kjma_widgets\.(\w+)", page)) == set(kjma.__all__) - {"__version__"}
