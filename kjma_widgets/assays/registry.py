"""Every class of assay that has been defined, and the kinds of experiment that they offer."""

import warnings
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cache
from importlib.metadata import entry_points
from typing import Any

ENTRY_POINTS = "kjma_widgets.assays"

_classes: dict[str, Any] = {}


@dataclass(frozen=True)
class AssayKind:
    """One kind of experiment, as `read`, the command and the workbench offer it. An `Assay` lists its own.

    Parameters
    ----------
    key : str
        What ``assay=`` and ``--assay`` take. For an assay from outside the package, a heading, a label or a file's name
        that has it as a word says the same.
    title : str
        For menus and plots.
    about : str
        One sentence for the workbench.
    options : dict
        Keywords for the assay's constructor, which tell this kind from its others.
    words : str
        What messages call it, if the title in lower case will not do.
    noise, noise_range : float, and (lowest, highest, step)
        The SD with which the workbench starts, in the data's own units, and the range of its slider.
    """

    key: str
    title: str
    about: str = ""
    _: KW_ONLY
    options: Mapping[str, Any] = field(default_factory=dict)
    words: str = ""
    noise: float = 0.05
    noise_range: tuple[float, float, float] = (0.01, 0.3, 0.01)

    def __post_init__(self) -> None:
        object.__setattr__(self, "words", self.words or self.title.lower())


def _own_kinds(assay: Any) -> tuple[AssayKind, ...]:
    return tuple(vars(assay).get("kinds", ()))  # A subclass does not take over its parent's.


def register(assay: Any) -> None:
    """A class that is defined again, as in a notebook, replaces the old one. Nothing replaces a built-in one."""
    earlier = _classes.get(assay.__name__)
    if earlier and earlier.__module__.startswith(f"{__package__}."):
        if _own_kinds(assay):
            raise ValueError(f"{assay.__name__} is the name of a built-in assay. Give the class another.")
        return
    taken = {kind.key: other for other in _classes.values() if other is not earlier for kind in _own_kinds(other)}
    for kind in _own_kinds(assay):
        if kind.key in taken:
            raise ValueError(f"{taken[kind.key].__name__} has the key {kind.key!r} already. Choose another.")
    _classes[assay.__name__] = assay


@cache
def _load_installed() -> None:
    for entry in entry_points(group=ENTRY_POINTS):
        try:
            entry.load()
        except Exception as error:  # A broken package must not take the other assays with it.
            warnings.warn(f"The assay {entry.name} ({entry.value}) could not be loaded: {error!r}", stacklevel=2)


def kinds() -> dict[str, tuple[Any, AssayKind]]:
    """By key, each kind and its class: the built-in ones first, and then those imported or installed."""
    _load_installed()
    return {kind.key: (assay, kind) for assay in _classes.values() for kind in _own_kinds(assay)}


class UnknownAssay(ValueError):
    """A saved file is whole, but its assay has not been defined here."""


def find(name: str) -> Any:
    """The class that a saved file calls this. The name is only looked up, and never imported."""
    _load_installed()
    if found := _classes.get(name) or next((assay for assay in _classes.values() if assay.name == name), None):
        return found
    raise UnknownAssay(
        f"holds data of the assay {name!r}, which is not registered here. Import the module that defines that class, "
        "or install its package, and try again."
    )
