"""The kinds of synthetic experiment, and the public calls that run them."""

import inspect
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ...assays import registry
from ...assays.base import Assay
from ...assays.noise.model import Noise
from ...theory.design.design import Design
from ...theory.simulation import simulate

_SHARED = ("s_phase", "doubling", "blur", "pulse", "avrami")  # Arguments of an experiment that `Model` takes too.


@dataclass(frozen=True)
class Kind:
    """An entry of the menu: a class of assay, and one of the kinds that it lists."""

    assay: Any
    listed: registry.AssayKind

    @property
    def title(self) -> str:
        return self.listed.title

    @cached_property
    def uses(self) -> tuple[str, ...]:
        """As in `Assay`. They may depend on the kind's options, and then only an instance knows them."""
        if not (self.listed.options and self.assay.positional):
            return tuple(self.assay.uses)
        times = {"times": [1.0]} if self.assay.synchronous else {}
        return tuple(self.assay(np.ones((1, 2)), x=[0.5, 1.5], **times, **self.listed.options).uses)

    @cached_property
    def options(self) -> dict[str, Any]:
        """Those that `observe` must be told. One that does not take an option works it out from its other keywords."""
        taken = inspect.signature(self.assay.observe).parameters
        takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in taken.values())
        return {
            name: value
            for name, value in self.listed.options.items()
            if (taken[name].default != value if name in taken else takes_any)
        }

    @cached_property
    def has_fractions(self) -> bool:
        return "fractions" in inspect.signature(self.assay.observe).parameters


def menu() -> dict[str, Kind]:
    """The kinds now registered, by title. Of those that share one, the first stands for all."""
    found: dict[str, Kind] = {}
    for assay, listed in registry.kinds().values():
        found.setdefault(listed.title, Kind(assay, listed))
    return found


@dataclass(frozen=True)
class Experiment:
    """The arguments of a kind's `observe`. `noise` is None for none. Fibres' `options` are those of `simulate`."""

    kind: Kind
    noise: Noise | None
    seed: int
    options: dict[str, Any]

    @property
    def known(self) -> dict[str, float]:
        """What a model must be told besides the noise and the gain."""
        return {name: value for name, value in self.options.items() if name in _SHARED}

    def moved(self, old: Design, new: Design) -> Self:
        """The same experiment on another design, with its minutes and bins stretched to match."""
        longer, wider = new.duration / old.duration, (new.length / new.rate.x.size) / (old.length / old.rate.x.size)
        options = dict(self.options)
        for name, factor in ("s_phase", longer), ("doubling", longer), ("resolution", wider):
            if name in options and factor != 1:
                # Models take one S phase, so it must stay exactly the design's.
                options[name] = new.duration if name == "s_phase" else float(f"{options[name] * factor:.10g}")
        if "times" in options and longer != 1:
            options["times"] = tuple(float(f"{time * longer:.10g}") for time in options["times"])
        return replace(self, options=options)

    def run(self, design: Design) -> Assay:
        if self.kind.assay.positional:
            return self._observed(design, self.noise or 0)
        own = replace(design, second=None).unmixed.unreplicated  # Worked out afresh, from all that simulate is told.
        if design.second is not None or abs(own - design.program.unreplicated).max() > 0.01:
            raise ValueError(
                "Fibres are combed from cells that follow one rate, and these do not. In a mixture, drop the second."
            )
        cells = simulate(design.source, design.speed, seed=self.seed, ends=design.ends, progress=False, **self.options)
        return self.kind.assay.observe(cells, self.seed)

    def exact(self, design: Design) -> Assay | None:
        """What it would see without noise. Fibres always scatter."""
        return self._observed(design, 0) if self.kind.assay.positional else None

    def _observed(self, design: Design, noise: Any) -> Assay:
        try:
            return self.kind.assay.observe(design.program, noise, self.seed, **self.options)
        except ValueError as error:
            cure = "Paint more origins, or lengthen the duration under More."
            raise ValueError(str(error).replace("Give the rate later times.", cure)) from None
