"""`what_if`, against the true program with the same change."""

from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

import kjma_widgets as kjma

pytestmark = pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")

PLACES, RATES = [15.5, 50.5, 85.5], np.array([0.3, 0.25, 0.2])


def source(factors=1):
    return kjma.point_origins(PLACES, RATES * factors, x=np.arange(100) + 0.5, t=np.arange(0, 60.1, 0.5))


@cache
def posterior():
    data = kjma.observe(kjma.forward(source(), v=1.5), range(2, 26, 3), 0.02, 0)
    prior = kjma.Origins(PLACES, rate=0.1, decades=1, duration=50, interaction=0.1)
    return kjma.Model(data, 1.5, 0.02, prior, until=60).sample(50, seed=0, warmup=80, progress=False)


@pytest.mark.parametrize(
    "change, factors, options",
    [
        ({"delete": 50}, [1, 0, 1], {}),
        ({"weaken": {15: 0.4}}, [0.4, 1, 1], {}),
        ({"v": 0.8}, 1, {"v": 0.8}),
        ({"delete": (40, 60), "barriers": {30: "right"}}, [1, 0, 1], {"barriers": {30: "right"}}),
    ],
)
def test_it_foretells_the_changed_program(change, factors, options):
    found, before = kjma.what_if(posterior(), **change), kjma.forward(source(), v=1.5).mean_time
    true = kjma.forward(source(np.array(factors)), **{"v": 1.5} | options).mean_time
    low, middle, high = found.band("mean_time", 0.99)
    assert abs(true - before).max() > 3 and abs(middle - true).max() < 0.25 * abs(true - before).max()
    assert ((low - 0.2 <= true) & (true <= high + 0.2)).mean() > 0.9
    assert_allclose(found.difference("mean_time")[1], true - before, atol=1.2)
    assert_allclose(found.program.mean_time, middle, atol=1)


def test_no_change_is_the_posterior():
    assert_allclose(kjma.what_if(posterior()).band("mean_time"), posterior().band("mean_time"), atol=0.1)


def test_the_chance_that_a_stretch_is_unreplicated_is_that_of_cells():
    cells = kjma.simulate(source(np.array([1, 0, 1])), 1.5, 20_000, 0, progress=False)
    late = cells.timing.sel(x=slice(44, 56)) > 24
    found = kjma.what_if(posterior(), delete=50).unreplicated(44, 56, 24)
    assert_allclose(found.chance, [late.any("x").mean(), late.all("x").mean()], atol=0.06)
    assert found.chance["any"] > found.chance["all"] + 0.2 and (found.low < found.chance).all()


def test_a_program_remembers_its_fork_speed():
    program = posterior().fit.program
    assert kjma.forward(program.rate).attrs["v"] == 1.5 and kjma.forward(program.rate, v=3).attrs["v"] == 3


def test_dna_that_is_never_copied_is_flagged_and_bad_changes_are_explained():
    with pytest.warns(kjma.InferenceWarning):
        stuck = kjma.what_if(posterior(), delete=85, barriers={70: "both"})
    assert "never_copied" in [flag.kind for flag in stuck.flags] and stuck.plot().axes
    for change, message in [
        ({"delete": "ARS1"}, "No origin is called 'ARS1'"),
        ({"delete": 50_000}, "Is it in kb"),
        ({"weaken": {50: -1}}, "factor"),
        ({"weaken": [50]}, "a factor"),
        ({"v": 2000}, "kb/min"),
    ]:
        with pytest.raises(ValueError, match=message):
            kjma.what_if(posterior(), **change)
    with pytest.raises(ValueError, match="no draws"):
        kjma.what_if(posterior().fit, delete=50).band("polarity")
