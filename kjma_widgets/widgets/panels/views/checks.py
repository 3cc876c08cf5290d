"""Whether the results can be trusted, in plain words."""

from ....assays.joint import positional
from ....results.posterior import Posterior
from ...drawing.axes import Scales
from ...drawing.elements import box, paragraph
from ...state import State
from ...state.results import Reconstruction, Sampled, Scanned
from ..fields import note
from .base import View


def _doubts_about(result: Reconstruction | Sampled | Scanned) -> list[str]:
    if isinstance(result, Reconstruction):
        return list(result.fit.warnings)
    if isinstance(result, Sampled):
        return [doubt for doubt in result.posterior.warnings if doubt not in result.posterior.fit.warnings]
    return list(filter(None, [result.evidence.attrs["warnings"]]))


def doubts(state: State) -> list[str]:
    """The warnings of the results that are up to date."""
    return [doubt for result in state.results if result and not state.stale(result) for doubt in _doubts_about(result)]


def _about_draws(posterior: Posterior) -> list[str]:
    sizes = posterior.sizes
    words = [f"{sizes['chain']} independent chain(s) made {sizes['draw']:,} draws each."]
    if not posterior.complete:
        return [*words, "They are checked only when a run reaches its end."]
    if sizes["draw"] >= 8:
        table = posterior.diagnostics()
        r_hat, worth = table.r_hat.max(), table[["ess_bulk", "ess_tail"]].min(axis=None)
        words += [
            f"Do the chains agree? {'Yes' if r_hat <= 1.05 else 'Not everywhere'}: the worst R-hat is {r_hat:.2f}, "
            "where 1 is perfect and up to 1.05 will do.",
            f"Are there enough draws? {'Yes' if worth >= 100 else 'Not everywhere'}: at worst they are worth "
            f"{worth:.0f} independent ones, where 100 will do.",
        ]
    lost = posterior.divergences / (sizes["chain"] * sizes["draw"])
    faults = any(isinstance(fault, str) and fault for fault in posterior.check().fault)
    return [
        *words,
        f"Did the sampler lose its way? In {lost:.1%} of its moves, where up to 1% will do.",
        f"Do the residuals look like the assumed noise? {'No' if faults else 'Yes'}."
        if positional(posterior.fit.data)
        else "Fibres leave no residuals to test. Compare the fit with their means, under Residuals.",
    ]


def _about(result: Reconstruction | Sampled | Scanned) -> list[str]:
    if isinstance(result, Sampled):
        return _about_draws(result.posterior)
    if isinstance(result, Scanned):
        return [f"{int(result.evidence.count())} of {result.evidence.size} combinations of settings were weighed."]
    fit = result.fit
    chosen = [f"Chosen from the data: {', '.join(fit.chosen)}."] if fit.chosen else []
    return [*([fit.message] if fit.converged else []), f"It assumed {fit.settings}.", *chosen]


class ChecksView(View):
    def __init__(self, state: State, scales: Scales) -> None:
        super().__init__(state, scales)
        self.box = box("kjma-view kjma-prose", self._caption)
        self.controls.children = [
            note("These checks test the calculation. None can tell whether the prior is right where the data are mute.")
        ]

    def draw(self) -> None:
        state = self.state
        if not self.changed("text", *state.results, *map(state.stale, state.results)):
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
            parts += [paragraph(doubt, "kjma-stale") for doubt in _doubts_about(result)]
        self._caption.value = "".join(parts)
