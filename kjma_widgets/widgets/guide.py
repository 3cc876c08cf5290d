"""What to tell the user to do next."""

from typing import Literal, NamedTuple

from .state import State

_NEXT = {
    "Fit": "Press the blue button to work back from the noisy data to the rate behind them.",
    "Sample": "Other rates explain the data nearly as well as the best. Press the blue button to see their range.",
    "Scan": "Could the data also tell the fork speed? Press the blue button to weigh the evidence.",
    "": "Early, strong origins come out best. Where few fire, or no DNA is left, the data say little.",
}


class Advice(NamedTuple):
    text: str
    onward: str | None = None  # The step to go to, when nothing is left to do in this one.
    tone: Literal["plain", "stale", "error"] = "plain"


def advise(state: State) -> Advice:
    advice = {"Design": _design, "Watch": _watch, "Measure": _measure, "Infer": _infer}[state.step](state)
    return Advice(state.error, advice.onward, "error") if state.error else advice


def _design(state: State) -> Advice:
    if state.brought is not None and state.measurement is state.brought:
        return Advice("Your data are loaded: go on to see them. Or first paint a guess on this blank map.", "Measure")
    if not state.can_undo:
        return Advice("Drag on the big map to paint where and when DNA starts to be copied. Try low down.", "Watch")
    return Advice("Two forks leave each origin and copy DNA until they meet others: hence the V shapes.", "Watch")


def _watch(state: State) -> Advice:
    return Advice("Press play, or drag the time, to follow many cells as they copy this stretch of DNA.", "Measure")


def _measure(state: State) -> Advice:
    made = state.measurement
    if made is not None and made.truth is None:
        return Advice("Check below that your data were understood, and pick the stretch to work on.", "Infer")
    if state.measure_view == "Your files":
        return Advice("Type where your files are and press Read, or upload them.")
    if made is None:
        return Advice("An experiment sees only noisy snapshots of these curves. Press the blue button to run one.")
    if state.data_stale:
        return Advice(f"These data are out of date: {state.data_stale}. Measure again.", tone="stale")
    return Advice("The dots are all that an experiment sees. Can the rate be recovered from them alone?", "Infer")


def _infer(state: State) -> Advice:
    if state.measurement is None:
        return Advice("There are no data to work from yet. Run an experiment first.", "Measure")
    if state.fitting.status.busy:
        return Advice("Working in the background. The other views and steps can be used meanwhile.")
    if state.data_stale:
        what = "This result is" if state.reconstruction else "The data are"
        return Advice(f"{what} out of date: {state.data_stale}. Measure again.", "Measure", "stale")
    shown = {"Bands": state.sampled, "Evidence": state.scanned}.get(state.infer_view, state.reconstruction)
    if stale := state.stale(shown):
        return Advice(f"This result is out of date: {stale}. Press the blue button again.", tone="stale")
    return Advice(_NEXT[state.next_call])
