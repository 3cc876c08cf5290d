"""The kinds of synthetic experiment, and the public calls that run them."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from ...assays.base import Assay
from ...assays.copy_number import CopyNumber
from ...assays.fibres import Fibres
from ...assays.fork_directions import ForkDirections
from ...assays.noise.model import Noise
from ...assays.repli_seq import RepliSeq
from ...assays.replication_times import ReplicationTimes
from ...assays.time_course import observe
from ...theory.design.design import Design
from ...theory.simulation import simulate

COURSE, FIBRES = "Time course", "Combed fibres"


class Kind(NamedTuple):
    about: str
    call: Any
    noise: float = 0.0  # The default SD, in the data's own units.
    noises: tuple[float, float, float] = (0.01, 0.3, 0.01)  # The lowest, the highest and the step.


KINDS = {
    COURSE: Kind("How much of each place is still uncopied, at a few times.", observe, 0.05),
    "Fork directionality": Kind(
        "Which way forks pass each place, as in OK-seq.", ForkDirections.observe, 0.1, (0.02, 0.6, 0.02)
    ),
    "Sort-seq": Kind(
        "Cells in S phase hold more copies of early places.", CopyNumber.observe, 0.03, (0.005, 0.2, 0.005)
    ),
    "Marker frequency": Kind(
        "A growing culture holds more copies of early places.", CopyNumber.observe, 0.01, (0.002, 0.06, 0.002)
    ),
    "Replication times": Kind(
        "The minute by which half the cells have copied each place.", ReplicationTimes.observe, 1.0, (0.2, 6, 0.2)
    ),
    "Repli-seq": Kind(
        "The DNA being made in each slice of S phase, early to late.", RepliSeq.observe, 0.2, (0.05, 1, 0.05)
    ),
    FIBRES: Kind("Single molecules with their copied stretches, at unknown places and times.", Fibres.observe),
}
_SHARED = ("s_phase", "doubling", "blur")  # Arguments of an experiment that `Model` takes too.


@dataclass(frozen=True)
class Experiment:
    """The arguments of a kind's `observe`. Fibres have no `noise`, and their `options` are those of `simulate`."""

    kind: str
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
        if self.kind != FIBRES:
            return self._observed(design, self.noise)
        if design.second is not None:
            raise ValueError("Fibres are combed from cells of one program. Drop the second, under Watch › Mixture.")
        cells = simulate(design.source, design.speed, seed=self.seed, ends=design.ends, progress=False, **self.options)
        return Fibres.observe(cells, self.seed)

    def exact(self, design: Design) -> Assay | None:
        """What it would see without noise. Fibres always scatter."""
        return None if self.kind == FIBRES else self._observed(design, 0)

    def _observed(self, design: Design, noise: Any) -> Assay:
        try:
            return KINDS[self.kind].call(design.program, noise=noise, seed=self.seed, **self.options)
        except ValueError as error:
            cure = "In step 1, paint more origins, or lengthen the duration under More."
            raise ValueError(str(error).replace("Give the rate later times.", cure)) from None
