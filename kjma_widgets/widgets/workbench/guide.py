"""What to tell the user to do next."""

from typing import Literal, NamedTuple

from ...formats.access import server_files
from .state import BenchState

_NEXT = {
    "Fit": "Press the blue button to work back from the noisy data to the rate behind them.",
    "Sample": "Other rates explain the data nearly as well as the best. Press the blue button to see their range.",
    "Scan": "Could the data also tell the fork speed? Press the blue button to weigh the evidence.",
    "Compare": "Do origins at known places explain the data better than a smooth rate? Press the blue button.",
    "": "Early, strong origins come out best. Where few fire, or no DNA is left, the data say little.",
}
_TOOLS = {
    "origins": "Click to place an origin, and drag to move it. It can fire at any time above its dot.",
    "slow": "Drag along the map to slow the forks there. The zigzags are single cells: see them steepen.",
}
_UPLOAD = "Press Upload, and choose all your files together."
_WATCHING = {
    "Population": "Press play, or drag the time, to follow many cells as they copy this stretch of DNA.",
    "One cell": "Origins fire at random, and the bubbles of copied DNA grow until they merge.",
    "Many cells": "The same rate gives different origins in every cell. Press New cells to see others.",
    "Two places": "A point is still uncopied only if no origin fired in its cone. Drag A and B apart.",
    "Clustering": "Do forks set off the origins ahead of them? Press the blue button to test for that.",
    "Mixture": "What if there are two kinds of cell? Load an example, or keep this design as the second.",
}


class Advice(NamedTuple):
    text: str
    onward: str | None = None  # The step to go to, when nothing is left to do in this one.
    tone: Literal["plain", "stale", "error"] = "plain"


def advise(state: BenchState) -> Advice:
    advice = {"Design": _design, "Watch": _watch, "Measure": _measure, "Infer": _infer}[state.step](state)
    return Advice(state.error, advice.onward, "error") if state.error else advice


def _design(state: BenchState) -> Advice:
    if state.editor.tool in _TOOLS:
        return Advice(_TOOLS[state.editor.tool], "Watch")
    if state.design_is_fit:
        return Advice("This is the fitted rate. Paint on it to ask what would change: the fit itself is kept.", "Watch")
    if state.measure.own:
        return Advice("Your data are loaded: go on to see them. Or first paint a guess on this map.", "Measure")
    if state.infer.live:
        return Advice("Each stroke is measured with noise and fitted again. What does the fit miss?", "Watch")
    if state.design.second is not None:
        share = f"{state.design.share:.0%}"
        return Advice(f"You paint the first program. The maps mix in {share} of the second: see step 2.", "Watch")
    if not state.editor.canvas.can_undo:
        return Advice("Drag on the big map to paint where and when DNA starts to be copied. Try low down.", "Watch")
    return Advice("Two forks leave each origin and copy DNA until they meet others: hence the V shapes.", "Watch")


def _watch(state: BenchState) -> Advice:
    if state.watch.view == "Mixture" and state.design.second is not None:
        return Advice("An experiment sees only the average of the two. Change the share, or click a map.", "Measure")
    return Advice(_WATCHING[state.watch.view], "Measure")


def _measure(bench: BenchState) -> Advice:
    state, made, has_places = bench.measure, bench.measure.measured, bench.infer.assumed.has_places
    if made is not None and made.truth is None:
        pick = ", and pick the stretch to work on" * has_places
        return Advice(f"Check below that your data were understood{pick}.", "Infer")
    if state.view == "Your files":
        return Advice("Type where your files are and press Read, or upload them." if server_files() else _UPLOAD)
    if made is None:
        seen = "noisy snapshots of these curves" if state.kind.assay.synchronous else "a noisy version of this"
        return Advice(f"An experiment sees only {seen}. Press the blue button to run one.")
    if state.adding and state.combine:
        return Advice("Press the blue button to add this experiment to the others.")
    if state.adding:
        return Advice("Press the blue button to run this experiment. Tick the box first to keep the other data too.")
    if state.data_stale:
        return Advice(f"These data are out of date: {state.data_stale}. Measure again.", tone="stale")
    if not has_places:
        return Advice(
            "Fibres tell when origins fire, not where. They suit even firing, as in the frog embryo.", "Infer"
        )
    return Advice("These data are all that an experiment sees. Can the rate be recovered from them alone?", "Infer")


def _infer(bench: BenchState) -> Advice:
    state, assumed, made, outdated = bench.infer, bench.infer.assumed, bench.measure.measured, bench.measure.data_stale
    if made is None:
        return Advice("There are no data to work from yet. Run an experiment first.", "Measure")
    if state.busy:
        return Advice("Working in the background. The other views and steps can be used meanwhile.")
    if outdated:
        what = "This result is" if state.reconstruction else "The data are"
        return Advice(f"{what} out of date: {outdated}. Measure again.", "Measure", "stale")
    shown = {"Bands": state.sampled, "Evidence": state.scanned}.get(state.view, state.reconstruction)
    if state.next_call == "Compare":
        return Advice(_NEXT["Compare"])
    if stale := state.stale(shown):
        return Advice(f"This result is out of date: {stale}. Press the blue button again.", tone="stale")
    if state.shows_calls and state.inverted:
        return Advice("These origins are called from the fit. To fit origins at known places, type their positions.")
    truth, saved = made.truth, made.saved
    if saved and state.reconstruction and state.reconstruction.fit is saved.fit:
        more = "Bands shows its errors" if state.sampled and not state.stale(state.sampled) else "Sample adds bands"
        return Advice(f"Your saved result. Residuals shows the data, and {more}. Drag on a plot to zoom.")
    if truth is not None and truth.pace is not None:
        return Advice("A fit assumes one fork speed, so it will blame the slow zone on the origins.", tone="stale")
    if truth is not None and truth.second is not None and state.next_call != "Fit":
        return Advice("A fit assumes one program, but these cells follow two. Look for origins that neither has.")
    placed_origins = assumed.known_origins and assumed.has_places
    if placed_origins and state.reconstruction and not state.compared and state.view == "Rate":
        return Advice("This design has point origins. Open Origins to fit those, and to compare the two models.")
    if state.next_call == "" and not assumed.has_places:
        return Advice("The rate is best known in mid S phase. Late on, little DNA is left to tell of it.")
    return Advice(_NEXT[state.next_call])
