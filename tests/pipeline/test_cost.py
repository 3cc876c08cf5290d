"""What a scan says before it starts, and how soon it stops."""

import threading
import time
import tracemalloc

import pytest
from problems import model

import kjma_widgets as kjma
from kjma_widgets.inference.energy import Energy
from kjma_widgets.pipeline.cost import estimate_cost
from kjma_widgets.pipeline.model import estimator_of


def cost(axes=None, **settings):
    return estimate_cost(estimator_of(model(**settings)), axes)


@pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")
def test_the_estimate_follows_the_processor_time_of_real_fits():
    """As ratios, which hold on any computer."""
    model().fit(progress=False)
    ratios = []
    for settings in {"v": 10}, {"v": 30}, {"v": 0.005}, {"prior": kjma.Prior(1e-4, 3, 0, 10)}:
        began = time.process_time()
        model(**settings).fit(progress=False)
        ratios.append((time.process_time() - began) / cost(**settings).seconds)
    assert max(ratios) < 10 * min(ratios)


@pytest.mark.parametrize(
    ("axes", "settings"),
    [({"v": [90]}, {"v": 90}), ({"length": [0], "duration": [2]}, {"prior": kjma.Prior(1e-4, 3, 0, 2)})],
)
def test_a_point_of_a_scan_costs_what_a_model_with_its_settings_does(axes, settings):
    assert cost(axes).seconds == pytest.approx(cost(**settings).seconds, rel=0.3)


def test_only_what_is_long_or_implausible_is_flagged():
    assert not cost().flags and not cost({"v": [0.5, 1, 2, 60], "length": [0, 5, 15]}).flags
    assert [flag.kind for flag in cost({"length": [0], "duration": [0.5]}).flags] == ["long_scan"]
    assert [flag.kind for flag in cost(v=0.002).flags] == ["implausible_speed"]
    own = estimator_of(model())
    assert estimate_cost(own, draws=1000).seconds > 10 * cost().seconds < 10 * cost(noise=None).seconds


def test_estimating_makes_no_grid():
    own = estimator_of(model())
    tracemalloc.start()
    estimate_cost(own, {"v": [100]})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e6  # One lattice takes 4e6 bytes.


@pytest.mark.filterwarnings("error::kjma_widgets.InferenceWarning")
def test_a_scan_warns_before_any_work(monkeypatch):
    monkeypatch.setattr(Energy, "__call__", lambda *_: pytest.fail("It started."))
    with pytest.raises(kjma.InferenceWarning, match=r"v = 0.002 kb/min.*may take about \d+ (s|min)"):
        kjma.scan(model(), v=[2, 0.002], progress=False)


def test_cancelling_does_not_wait_for_a_long_kernel(monkeypatch):
    cancel, release, returned, curvature = threading.Event(), threading.Event(), [], Energy.curvature

    def stuck(*arguments, **keywords):
        cancel.set()
        returned.append(release.wait(30))
        return curvature(*arguments, **keywords)

    monkeypatch.setattr(Energy, "curvature", stuck)
    found = kjma.scan(model(), v=[2, 3], progress=False, cancel=cancel)
    assert not returned and not found.count()
    release.set()
