"""Whether the results can be trusted, in plain words."""

from ....assays.joint import positional
from ....constants import LEAST_ESS, LEAST_MIXED, MAX_DIVERGING, MAX_R_HAT
from ....flags import STRETCHES
from ....formats.chromosomes import listed
from ....results.convergence import FEWEST
from ...controls.fields import note
from ...controls.panel import Shared
from ...drawing.elements import paragraph
from ..real_data import Inverted
from ..results import Reconstruction, Sampled, Scanned
from ..state import InferState
from .base import View

_MOST_PLACES = 6


def _doubts_about(state: InferState, result: Reconstruction | Sampled | Scanned) -> list[str]:
    """Between them, the fit and the draws of one analysis list each of its warnings once."""
    found, whole = state.reconstruction, state.inverted
    if isinstance(result, Reconstruction):
        if result.inverted and whole:
            return [doubt for doubt in result.inverted.result.warnings if doubt in whole.result.warnings]
        return list(result.fit.warnings)
    if isinstance(result, Sampled):
        if result.inverted:
            said = _doubts_about(state, found) if found and result.inverted is whole else []
            return [doubt for doubt in result.inverted.result.warnings if doubt not in said]
        return [str(flag) for flag in result.posterior.flags if flag not in result.fit.flags]
    return list(filter(None, [result.evidence.attrs["warnings"]]))


def doubts(state: InferState) -> list[str]:
    """The warnings of the results that are up to date."""
    current = [result for result in state.results if result and not state.stale(result)]
    return [doubt for result in current for doubt in _doubts_about(state, result)]


def _about_stretches(inverted: Inverted) -> list[str]:
    """Those that quality control has marked, a line for each kind."""
    words = []
    for kind, rows in inverted.summary.stretches.groupby("kind", sort=False):
        places = [f"{start:,.0f} to {end:,.0f} kb" for start, end in zip(rows.start, rows.end, strict=True)]
        words.append(f"At {listed(places, _MOST_PLACES)}: {STRETCHES[str(kind)]}")
    return words


def _about_draws(sampled: Sampled) -> list[str]:
    posterior, sizes = sampled.posterior, sampled.posterior.sizes
    words = [f"{sizes['chain']} independent chain(s) made {sizes['draw']:,} draws each."]
    if not posterior.complete:
        return [*words, "They are checked only when a run reaches its end."]
    if sampled.inverted and (share := sampled.inverted.genome.mixed) is not None:
        words.append(
            f"Do the chains agree? {'Yes' if share >= LEAST_MIXED else 'Not everywhere'}: R-hat for polarity is under "
            f"{MAX_R_HAT} in {share:.1%} of bins, where {LEAST_MIXED:.0%} will do."
        )
    elif sizes["draw"] >= FEWEST:
        table = posterior.diagnostics()
        r_hat, worth = table.r_hat.max(), table[["ess_bulk", "ess_tail"]].min(axis=None)
        words += [
            f"Do the chains agree? {'Yes' if r_hat <= MAX_R_HAT else 'Not everywhere'}: the worst R-hat is "
            f"{r_hat:.2f}, where 1 is perfect and up to {MAX_R_HAT} will do.",
            f"Are there enough draws? {'Yes' if worth >= LEAST_ESS else 'Not everywhere'}: at worst they are worth "
            f"{worth:.0f} independent ones, where {LEAST_ESS} will do.",
        ]
    lost = posterior.divergences / (sizes["chain"] * sizes["draw"])
    words.append(f"Did the sampler lose its way? In {lost:.1%} of its moves, where up to {MAX_DIVERGING:.0%} will do.")
    if not positional(posterior.fit.data):
        return [*words, "Fibres leave no residuals to test. Compare the fit with their means, under Residuals."]
    if sampled.inverted:  # Its misfit is judged place by place.
        return words
    faults = any(isinstance(fault, str) and fault for fault in posterior.check().fault)
    return [*words, f"Do the residuals look like the assumed noise? {'No' if faults else 'Yes'}."]


def _about(result: Reconstruction | Sampled | Scanned) -> list[str]:
    if isinstance(result, Sampled):
        return _about_draws(result)
    if isinstance(result, Scanned):
        return [f"{int(result.evidence.count())} of {result.evidence.size} combinations of settings were weighed."]
    fit = result.fit
    chosen = [f"Chosen from the data: {', '.join(result.chosen)}."] if result.chosen else []
    return [*([fit.message] if fit.converged else []), f"It assumed {fit.settings}.", *chosen]


class ChecksView(View):
    def __init__(self, state: InferState, shared: Shared) -> None:
        super().__init__(state)
        self.box.add_class("kjma-prose")
        self.controls.children = [
            note("These checks test the calculation. None can tell whether the prior is right where the data are mute.")
        ]

    def draw(self) -> None:
        state = self.state
        if not self.changed("text", *state.results, *map(state.stale, state.results), state.assumed.measured is None):
            return
        parts = []
        for title, call, result in zip(
            ("The fit", "The draws", "The scan"), ("Fit", "Sample", "Scan"), state.results, strict=True
        ):
            parts.append(paragraph(title, "kjma-heading"))
            if result is None:
                parts.append(paragraph(self.invitation(f"Nothing to check yet. Press {call}.")))
                continue
            if stale := state.stale(result):
                parts.append(paragraph(f"Out of date: {stale}.", "kjma-stale"))
            parts += [paragraph(words, "") for words in _about(result)]
            parts += [paragraph(doubt, "kjma-stale") for doubt in _doubts_about(state, result)]
        if state.inverted and (stretches := _about_stretches(state.inverted)):
            parts.append(paragraph("Stretches to treat with care", "kjma-heading"))
            parts += [paragraph(words, "") for words in stretches]
        self._caption.value = "".join(parts)
