"""Programs that have not finished by their last time."""

import re
from dataclasses import replace

import numpy as np
import pytest
from oracles import grid, wavy

import kjma_widgets as kjma
from kjma_widgets.cli import main
from kjma_widgets.io.storage import design_file
from kjma_widgets.theory.completion import unfinished
from kjma_widgets.theory.design.design import Design
from kjma_widgets.theory.design.origin import Origin

pytestmark = pytest.mark.filterwarnings("error::kjma_widgets.InferenceWarning")


def uniform(rate, **options):
    return grid(lambda x, t: rate, **options)


def said(call, *arguments, **options):
    with pytest.warns(kjma.InferenceWarning, match="Copying has not finished") as caught:
        call(*arguments, **options)
    assert [one.filename for one in caught] == [__file__]
    return str(caught[0].message)


def suggested(*arguments):
    return float(re.search(r"to about (\d+) min", said(kjma.forward, *arguments))[1])


def test_the_share_left_and_the_time_needed_are_those_of_the_closed_form():
    """s = exp(−I v t²), which is 1% at 107 min."""
    message = said(kjma.forward, uniform(2e-4), 2.0, "open")
    assert f"by 50 min: {np.exp(-1):.1%} of the DNA" in message and "about 120 min" in message


@pytest.mark.parametrize("ends", ["closed", "periodic", "open"])
@pytest.mark.parametrize("v", [0.3, np.linspace(0.2, 1, 100), np.linspace(1, 0.3, 101)[:, None]], ids=["v", "x", "t"])
def test_the_time_suggested_is_enough_and_not_far_more(v, ends):
    minutes = suggested(grid(wavy), v, ends)
    longer = grid(lambda x, t: wavy(x, np.minimum(t, 50)), duration=minutes)
    if np.ndim(v) == 2:
        v = np.pad(v, [(0, len(longer) - len(v)), (0, 0)], "edge")
    left = kjma.forward(longer, v, ends).unreplicated.max("x")
    assert left[-1] <= 0.01 < left.interp(t=0.7 * minutes)


def test_one_late_stretch_of_a_long_chromosome_is_enough():
    rate = grid(lambda x, t: 0.05 * (abs(x - 3000) > 150), dx=5, length=20_000)
    assert re.search(r": 0\.\d% of the DNA is unreplicated, and 100% at 29", said(kjma.forward, rate))
    assert 75 < suggested(rate) <= 100


@pytest.mark.parametrize("rate", [uniform(0.0), kjma.point_origins([50], 1, licensing=0.8, background=uniform(0.0))])
def test_no_time_is_suggested_where_none_would_do(rate):
    assert "not finish by 2,000 min" in said(kjma.forward, rate)
    assert Design.of(rate).finishing_time() is None


@pytest.mark.parametrize("name", ["two_zones", "frog_embryo", "yeast_like"])
def test_the_examples_do_not_warn(name):
    rate = getattr(kjma.examples, name)()
    assert unfinished(kjma.forward(rate, rate.attrs["v"])) is None
    assert unfinished(kjma.simulate(rate, rate.attrs["v"], 500, seed=0).program) is None
    assert Design.of(rate).finishing_time() == rate.t[-1]
    kjma.timing_correlation(rate, 25, rate.attrs["v"])


def test_a_design_is_silent_and_its_cure_gives_the_mean_time_of_a_lone_origin():
    design = replace(Design.of(uniform(0.0), v=1.0), origins=(Origin(0, 0.1),))
    assert unfinished(design.program).values["most"] == 1
    cured = design.resized(design.length, design.finishing_time())
    assert cured.duration == 150 and unfinished(cured.program) is None
    np.testing.assert_allclose(cured.program.mean_time, 10 + cured.rate.x, atol=0.1)


def test_a_mixture_is_judged_as_a_whole():
    mixed = Design.of(uniform(0.1), ends="open").mixed_with(Design.of(uniform(2e-4)))
    assert unfinished(mixed.program).values["share"] == pytest.approx(np.exp(-1) / 2)
    assert mixed.finishing_time() == 100  # ½ exp(−4e-4 t²) is 1% at 99 min.
    assert unfinished(replace(mixed, share=0.1).program) is None


def test_cells_and_correlations_say_so_too():
    cells = kjma.simulate(uniform(2e-4), cells=2000, seed=0, ends="open")
    share = float(re.search(r"([\d.]+)% of the DNA", said(lambda: cells.program))[1])
    assert share == pytest.approx(100 / np.e, abs=3) and "still copying at 50 min" in repr(cells)
    assert "37% is unreplicated" in said(kjma.timing_correlation, uniform(2e-4), 50, ends="open")


def test_the_command_says_so_once_in_its_own_terms(tmp_path, caplog):
    design_file.write(Design.of(uniform(2e-4)), tmp_path / "slow.json")
    assert main(["simulate", "--design", str(tmp_path / "slow.json"), "--out", str(tmp_path), "--cells", "200"]) == 0
    assert caplog.text.count("Copying has not finished by 50 min") == 1 and "longer Duration" in caplog.text
