"""The script that reproduces the workbench's contents."""

from html import escape

import ipywidgets as w
import numpy as np

from ..changes import changing
from ..controls.panel import Panel, Shared, button
from ..data import holds_unreplicated
from ..drawing.elements import box, paragraph
from ..inversion.state import InferState
from .script.literals import packed
from .script.results import script
from .script.watch import watch_blocks
from .state import BenchState

_LONGEST = 300_000  # Characters. A longer script would hold up the brush.


def _inverse_blocks(infer: InferState) -> list[str]:
    if infer.view != "Exact inverse" or infer.assumed.data is None:
        return []
    try:
        infer.exact_inverse()
    except ValueError:  # The view shows no inverse either.
        return []
    v, parts = infer.assumed.inverse_speed(infer.reconstruction), infer.assumed.data.parts
    written = packed(v) if isinstance(v, np.ndarray) else repr(v)
    at = next(k for k, part in enumerate(parts) if holds_unreplicated(part))
    course = f"data.parts[{at}]" if len(parts) > 1 else "data"
    call = f"kjma.exact_inverse({course}, v={written}, smooth_kb={infer.inverse_smoothing!r})"
    return [f"# The exact inverse\ninverse = {call}"]


def code(state: BenchState) -> str:
    """Python that reproduces the design, the data and the results, even those that are out of date."""
    with changing():
        infer, made = state.infer, state.measure.measured
        result = (infer.view == "Bands" and infer.sampled) or infer.reconstruction or made
        shown = {"Measure": made, "Infer": result}.get(state.step)
        closing = *watch_blocks(state.watch), *_inverse_blocks(infer)
        return script(state.design, made, *infer.results, infer.compared, shown, *closing)


class CodePanel(Panel[BenchState]):
    def __init__(self, state: BenchState, shared: Shared) -> None:
        super().__init__(state)
        self._note, self._text = w.HTML(), w.HTML(_dom_classes=["kjma-script"])
        about = "Save the script on your computer"
        save = button(state, "Download script", about, lambda: shared.download("workbench.py", code(state).encode()))
        self.box = box("kjma-code", box("kjma-row", self._note, save), self._text)

    def draw(self) -> None:
        state, infer = self.state, self.state.infer
        view = state.step, infer.view, infer.inverse_smoothing, infer.assumed.typed_speed, *watch_blocks(state.watch)
        if not self.changed("script", state.design, state.measure.measured, *infer.results, infer.compared, view):
            return
        text, words = code(state), "This script reproduces the workbench. Click it to select it all, then copy."
        whole = len(text) <= _LONGEST
        if not whole:
            text = "\n".join(line if len(line) < 1000 else f"{line[:60]}…" for line in text.splitlines())
            words = "The long lines of numbers are cut short here, so download the script to run it."
        self._note.value = paragraph(words, "kjma-note" if whole else "kjma-stale")
        self._text.value = f'<pre tabindex="0" aria-label="Python script">{escape(text)}</pre>'
