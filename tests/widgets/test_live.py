"""Live inversion under a restless user."""

import os
import random
import threading
import time

import pytest
import xarray as xr
from controls import Shown
from driving import finish, use, workbench

import kjma_widgets as kjma
from kjma_widgets.widgets.editor.presets import PRESETS
from kjma_widgets.widgets.inversion.assumptions import MODELS
from kjma_widgets.widgets.inversion.state import VIEWS
from kjma_widgets.widgets.measurement.state import NOISE_MODELS
from kjma_widgets.widgets.workbench.state import BenchState

pytestmark = pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")

RATE = kjma.examples.two_zones()[::4, ::4]
PRIOR = kjma.Prior(1e-4, 2, 15, 10)
OWN = kjma.observe(kjma.forward(RATE), [10, 20, 30], 0.05, seed=0)
SEEDS = range(int(os.environ.get("KJMA_LIVE_SEEDS", 2)))  # Set it higher for a longer search.


def moves(bench, rng):
    state = bench._state
    canvas, measure, infer, assumed = state.editor.canvas, state.measure, state.infer, state.infer.assumed

    def choice(part, name, *values):
        return lambda: setattr(part, name, rng.choice(values))

    def paint():
        tool = rng.choice(["raise", "raise", "erase", "zones", "origins", "slow"])
        use(state, tool, *((rng.uniform(0, 100), rng.uniform(0, 30)) for _ in range(3)))

    return [
        *[paint] * 4,
        lambda: state.editor.load_preset(rng.choice(list(PRESETS))),
        canvas.undo,
        canvas.load_mixture,
        choice(canvas, "length", 40, 100),
        choice(canvas, "duration", 20, 60),
        choice(canvas, "v", 1, 3),
        choice(canvas, "ends", "closed", "periodic", "open"),
        *[choice(measure, "assay", *measure.kinds)] * 2,
        choice(measure, "combine", True, False),
        choice(measure, "merged_bins", 2, 5),
        choice(measure, "noise_model", *NOISE_MODELS),
        choice(bench, "data", OWN),
        measure.measure,
        choice(assumed, "model_kind", *MODELS),
        choice(assumed, "typed_speed", "", "1.5", "fast"),
        choice(assumed, "choose_prior", True, False),
        choice(infer, "live", True, True, False),
        choice(infer, "view", *VIEWS),
        choice(state, "step", "Design", "Measure", "Infer"),
        infer.start_fit,
        infer.start_sampling,
        infer.fitting.cancel,
    ]


def fidget(bench, seed, count):
    rng, state = random.Random(seed), bench._state
    state.infer.draws, state.infer.warmup, state.infer.assumed.prior, state.infer.live = 10, 10, PRIOR, True
    for move in rng.choices(moves(bench, rng), k=count):
        with state.action():
            move()
        time.sleep(rng.choice([0, 0, 0.02, 0.1]))


@pytest.mark.parametrize("seed", SEEDS)
def test_it_ends_on_the_last_input_whatever_came_before(seed):
    with workbench(RATE) as bench:
        fidget(bench, seed, 25)
        state, assumed = bench._state, bench._state.infer.assumed
        with state.action():
            bench.rate, bench.origins = RATE * 2, None
            state.measure.assay, state.measure.combine = "Time course", False
            state.measure.measure()
            assumed.prior, assumed.v, state.infer.live = PRIOR, 1.9, True
        Shown(bench).rest()
        assert not state.error and not any(job.status.busy for job in state.jobs)
        assert state.infer.reconstruction.question == assumed.question() and not state.infer.fit_stale
        xr.testing.assert_allclose(bench.fit.program, assumed.question().model().fit(progress=False).program)


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_closing_in_the_midst_of_it_leaves_no_job(seed):
    with workbench(RATE) as bench:
        fidget(bench, 1000 + seed, 8)
    assert not [thread for thread in threading.enumerate() if thread.name == "kjma-job"]


@pytest.mark.parametrize("order", ["live first", "sample first"])
def test_live_does_not_stop_a_run_that_was_asked_of_the_present_inputs(order, monkeypatch):
    state, real, release = BenchState(RATE), kjma.Model.fit, threading.Event()
    monkeypatch.setattr(kjma.Model, "fit", lambda model, **options: release.wait() and real(model, **options))
    infer, infer.draws, infer.warmup = state.infer, 10, 10
    state.measure.measure()
    infer.live = order == "live first"
    state.measure.measure()
    infer.start_sampling()
    infer.live = True
    finish(state, release.set)
    assert infer.posterior.complete and not infer.stale(infer.sampled)
