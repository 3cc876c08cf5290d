"""Fill the cache of compiled kernels, by taking the workbench through all that it can do.

Numba compiles a kernel anew for each combination of types, so each model meets each kind of data and of design.
"""

import warnings
from collections.abc import Callable
from itertools import product

import kjma_widgets as kjma
from kjma_widgets.widgets.state import State
from kjma_widgets.widgets.state.experiments import menu
from kjma_widgets.widgets.state.inferring import MODELS, VIEWS
from kjma_widgets.widgets.state.measuring import NOISE_MODELS
from kjma_widgets.widgets.state.watching import WATCH_VIEWS

ENDS = "closed", "periodic", "open"
COURSE, FIBRES = "Time course", "Combed fibres"


def finish(state: State, *starts: Callable[[], None]) -> None:
    for start in starts:
        start()
        for job in state.jobs:
            job.wait()
            if job.status.phase == "failed":
                raise RuntimeError(job.status.text)


def show(state: State, step: str, tabs: str, views: tuple[str, ...]) -> None:
    state.step = step
    for view in views:
        setattr(state, tabs, view)
        if state.error:
            raise RuntimeError(f"{step}, {view}: {state.error}")


def watch(state: State) -> None:
    state.tested_cells = 50
    for preset, slow, ends in product(("Two zones", "Weak origin"), (False, True), ENDS):
        state.load_preset(preset)
        state.ends = ends
        if slow:
            state.tool = "slow"
            state.begin_stroke((100, 50))
            state.paint([(60, 20)])
        show(state, "Design", "results_view", ("Profiles", "Origins", "Maps"))
        show(state, "Watch", "watch_view", WATCH_VIEWS)
        finish(state, state.start_test)
    state.load_mixture()
    show(state, "Watch", "watch_view", WATCH_VIEWS)
    state.drop_second()


def shorten(state: State) -> None:
    state.draws, state.warmup, state.typed_origins = 10, 10, "25, 75"
    state.scan_speeds, state.scan_lengths = "2, 2.2", "15"


def infer(state: State, *kinds: str) -> None:
    for k, kind in enumerate(kinds):
        state.assay, state.combine = kind, k > 0
        state.measure()
    for model in MODELS[:1] if kinds == (FIBRES,) else MODELS:
        state.model_kind = model
        finish(state, state.start_fit, state.start_sampling, state.start_scan)
        show(state, "Infer", "infer_view", VIEWS)
    state.step = "Measure"


def main() -> None:
    warnings.simplefilter("ignore", kjma.InferenceWarning)  # The runs are far too short to trust.
    bench = kjma.Workbench()
    bench._shell.start()
    state = bench._state
    watch(state)

    state.load_preset("Two zones")
    state.measure()
    state.draws = 10
    finish(state, state.start_sampling)  # Only a full warm-up reaches its last stage.

    shorten(state)
    for ends in reversed(ENDS):
        state.ends = ends
        infer(state, COURSE)
    for noise in list(NOISE_MODELS)[1:]:
        state.noise_model = noise
        infer(state, COURSE)
    state.noise_model = "Independent"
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
