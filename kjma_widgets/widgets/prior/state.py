"""A prior whose hyperparameters can be slid."""

from dataclasses import replace
from typing import Any

from traitlets import Instance, Int

from ...inference.priors.gaussian_process import Prior
from ..state import State

PAPERS = Prior(rate=1e-4, decades=3, length=15, duration=10)


def is_adjustable(prior: Any) -> bool:
    """Whether it is a Gaussian process that leaves nothing to be chosen from the data."""
    return hasattr(prior, "draw") and None not in vars(prior).values()


class PriorState(State):
    value = Instance(Prior)
    preview_seed = Int(0, min=0)

    def __init__(self) -> None:
        super().__init__()
        self.value = PAPERS

    def set_value(self, prior: Any) -> None:
        if not is_adjustable(prior):
            raise ValueError(
                f"The prior must be a Prior or an AdditivePrior with all its hyperparameters, such as {PAPERS}, "
                f"not {prior!r}."
            )
        self.value = prior

    def adjust(self, name: str, value: float) -> None:
        self.value = replace(self.value, **{name: value})
