"""Fill the cache of compiled kernels, by taking the workbench through all that it can do.

Numba compiles a kernel anew for each combination of types, so each model meets each kind of data and of design.
"""

import warnings
from collections.abc import Callable
from itertools import product

import kjma_widgets as kjma
from kjma_widgets.theory.program import VARIABLES
from kjma_widgets.widgets.inversion.assumptions import MODELS
from kjma_widgets.widgets.inversion.state import VIEWS
from kjma_widgets.widgets.measurement.experiments import menu
from kjma_widgets.widgets.measurement.state import NOISE_MODELS
from kjma_widgets.widgets.state import State
from kjma_widgets.widgets.workbench.state import BenchState
from kjma_widgets.widgets.workbench.watch.state import WATCH_VIEWS

ENDS = "closed", "periodic", "open"
COURSE, FIBRES = "Time course", "Combed fibres"


def finish(state: State, *starts: Callable[[], None]) -> None:
    for start in starts:
        start()
        for job in state.jobs:
            job.wait()
            if job.status.phase == "failed":
                raise RuntimeError(job.status.text)


def show(state: BenchState, step: str, part: State, views: tuple[str, ...]) -> None:
    state.step = step
    for view in views:
        part.view = view
        if state.error:
            raise RuntimeError(f"{step}, {view}: {state.error}")


def extend(state: BenchState) -> None:
    """Cut S phase short, and let Extend find its end."""
    state.editor.canvas.duration = 10
    state.design.finishing_time()
    state.editor.canvas.undo()


def watch(state: BenchState) -> None:
    state.watch.trials.cells = 50
    for preset, slow, ends in product(("Two zones", "Weak origin"), (False, True), ENDS):
        state.editor.load_preset(preset)
        state.editor.canvas.ends = ends
        if slow:
            state.editor.tool = "slow"
            state.editor.begin_stroke((100, 50))
            state.editor.paint([(60, 20)])
        show(state, "Design", state.program, ("Profiles", "Origins", "Maps"))
        show(state, "Watch", state.watch, WATCH_VIEWS)
        finish(state, state.watch.trials.start)
        extend(state)
    state.editor.canvas.load_mixture()
    show(state, "Watch", state.watch, WATCH_VIEWS)
    state.editor.canvas.drop_second()


def shorten(state: BenchState) -> None:
    state.infer.draws, state.infer.warmup, state.infer.assumed.typed_origins = 10, 10, "25, 75"
    state.infer.scan_speeds, state.infer.scan_lengths = "2, 2.2", "15"


def follow(state: BenchState) -> None:
    """A live refit, which goes on from the last fit."""
    state.infer.assumed.v = 2.1
    finish(state, lambda: state.infer.set_live(True))
    state.infer.live, state.infer.assumed.v = False, None


def others(bench: kjma.Workbench) -> None:
    """The widgets that the workbench does not show whole."""
    plot, challenge = kjma.BandPlot(bench.posterior, truth=bench.program), kjma.Challenge()
    for name in VARIABLES:
        plot.name = name
    challenge.guess = bench.rate
    finish(challenge._state, challenge.reveal)
    for widget in plot, challenge:
        if widget._state.error:
            raise RuntimeError(f"{widget}: {widget._state.error}")
        widget.close()


def infer(state: BenchState, *kinds: str) -> None:
    for k, kind in enumerate(kinds):
        state.measure.assay, state.measure.combine = kind, k > 0
        state.measure.measure()
    for model in MODELS[:1] if kinds == (FIBRES,) else MODELS:
        state.infer.assumed.model_kind = model
        finish(state, state.infer.start_fit, state.infer.start_sampling, state.infer.start_scan)
        show(state, "Infer", state.infer, VIEWS)
        follow(state)
    state.step = "Measure"


def main() -> None:
    warnings.simplefilter("ignore", kjma.InferenceWarning)  # The runs are far too short to trust.
    bench = kjma.Workbench()
    state = bench._state
    watch(state)

    state.editor.load_preset("Two zones")
    state.measure.measure()
    state.infer.draws = 10
    finish(state, state.infer.start_sampling)  # Only a full warm-up reaches its last stage.
    others(bench)

    shorten(state)
    for ends in reversed(ENDS):
        state.editor.canvas.ends = ends
        infer(state, COURSE)
    for noise in list(NOISE_MODELS)[1:]:
        state.measure.noise_model = noise
        infer(state, COURSE)
    state.measure.noise_model = "Independent"
    for kind in list(menu())[1:]:
        infer(state, kind)
    infer(state, COURSE, "Sort-seq", FIBRES)
    bench.close()

    # The older methods, which only code can reach.
    data = kjma.observe(kjma.forward(kjma.examples.two_zones()), [15, 25, 35], 0.05, seed=0)
    for prior, method in product((kjma.Prior(1e-4, 3, 15, 10), kjma.Zones(2)), ("hmc", "metropolis")):
        model = kjma.Model(data, v=2.0, noise=0.05, prior=prior)
        model.sample(10, 1, 0, method=method, warmup=10, progress=False).band("polarity")


if __name__ == "__main__":
    main()
