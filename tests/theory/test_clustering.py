"""The test for clustered initiations: calibrated on independent cells, and rejecting on triggered ones."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from oracles import grid, two_zones, wavy
from scipy import stats

import kjma_widgets as kjma

ZONES, WAVY = grid(two_zones), 5 * grid(wavy)
ORIGINS = kjma.point_origins([10, 25, 33, 60, 75], 0.15, ZONES.x, ZONES.t, licensing=0.7)
SLOW_ZONE = 2.0 - 1.3 * np.exp(-(((ZONES.x - 45) / 12) ** 2))
CASES = {
    "zones": (ZONES, 2.0, "closed"),
    "point origins": (ORIGINS, 2.0, "closed"),
    "circle": (WAVY, 2.0, "periodic"),
    "window with a slow zone": (WAVY, SLOW_ZONE, "open"),
}
TABLE = pd.DataFrame({"cell": list("aabcd"), "x": [10, 20, 80, 22, 27], "t": [0, 4, 1, 2, 1.5]})


def simulate(case, cells, seed, trigger=None):
    rate, v, ends = CASES[case]
    return kjma.simulate(rate, v, cells, seed, ends, trigger=trigger, progress=False)


def run(cells, *arguments, seed=0, **options):
    return kjma.clustering_test(cells, *arguments, seed=seed, progress=False, **options)


def each_way(case, cells, seed):
    """From the simulation itself, from a bare table, and from the table with the true rate."""
    (rate, v, ends), table = CASES[case], cells.initiations
    return run(cells, seed=seed), run(table, None, v, ends, seed=seed), run(table, rate, v, ends, seed=seed)


@pytest.mark.parametrize("case", ["point origins", "window with a slow zone"])
def test_p_values_are_uniform_on_independent_cells(case):
    found = [each_way(case, simulate(case, 60, seed), seed + 1000) for seed in range(60)]
    for results in zip(*found, strict=True):
        p, excess = np.transpose([(r.p_value, r.observed - r.expected) for r in results])
        assert stats.kstest(p, "uniform").pvalue > 0.001 and (p < 0.05).sum() <= 9
        assert stats.ttest_1samp(excess, 0).pvalue > 0.001


@pytest.mark.parametrize("case", CASES)
def test_many_independent_cells_reveal_no_bias(case):
    cells = simulate(case, 5000, 0)
    for result in each_way(case, cells, 1):
        assert 0.001 < result.p_value < 0.999 and result.observed == pytest.approx(result.expected, rel=0.04)


@pytest.mark.parametrize("case", CASES)
def test_triggered_firing_is_rejected_and_inhibited_firing_is_not(case):
    for result in each_way(case, simulate(case, 300, 0, trigger=(4, 10)), 1):
        assert result.p_value < 0.001 and result.observed > result.expected
    for result in each_way(case, simulate(case, 300, 0, trigger=(0.2, 10)), 1):
        assert result.p_value > 0.99 and result.observed < result.expected


def test_a_narrow_zone_crowds_origins_without_being_rejected():
    """The paper's warning: neighbours that fire together prove nothing."""
    rate = grid(lambda x, t: 0.3 * (abs(x - 50) < 8) * (abs(t - 20) < 2))
    cells = kjma.simulate(rate, cells=1000, seed=0, progress=False)
    result = run(cells, within=5)
    assert result.observed > 1000 and result.p_value > 0.01


def test_the_counts_on_a_table_small_enough_to_work_out():
    """Only (20, 4) has a fork near, 2 kb off. Of the other cells, b has none, c has copied 20 kb, and d has one.

    At (22, 2) only d has a fork near, of four cells, and at the rest none has.
    """
    result = run(TABLE, within=5)
    assert (result.observed, result.within) == (1, 5) and result.expected == pytest.approx(2 / 3 + 1 / 4)
    assert "1 initiations had a fork within 5 kb" in repr(result)


def test_a_table_in_any_order_gives_what_the_cells_give():
    cells = simulate("zones", 300, 0)
    table = cells.initiations.sample(frac=1, random_state=0).assign(note="ignored")
    ours, theirs = run(cells), run(table)
    assert (theirs.observed, theirs.within) == (ours.observed, ours.within)
    assert theirs.expected == pytest.approx(ours.expected)
    assert ours.within == pytest.approx(np.median(cells.origin_distances) / 2)


@pytest.mark.parametrize("rate", [None, ZONES], ids=["no rate", "rate"])
def test_a_seed_fixes_the_result(rate):
    cells = simulate("zones", 300, 0)
    assert run(cells, rate, seed=1) == run(cells, rate, seed=1) != run(cells, rate, seed=2)


def test_one_long_cell_is_enough_when_the_rate_is_known():
    rate = grid(lambda x, t: 2e-3, dx=100, length=10_000)
    free, triggered = (kjma.simulate(rate, cells=1, seed=0, trigger=t, progress=False) for t in (None, (4, 10)))
    assert run(free, rate).p_value > 0.01 > run(triggered, rate).p_value


def test_a_mixture_of_cell_types_is_not_independent_firing():
    halves = [kjma.simulate(k * WAVY, cells=500, seed=k, progress=False).initiations for k in (1, 10)]
    assert run(pd.concat([halves[0], halves[1].assign(cell=halves[1].cell + 500)])).p_value < 0.001


def test_initiations_that_the_speed_rules_out_are_reported():
    with pytest.warns(kjma.InferenceWarning, match="already have copied.*Check v"):
        run(simulate("zones", 100, 0), v=6.0)


def test_cells_without_initiations_show_nothing():
    result = run(kjma.simulate(0 * ZONES, cells=5, progress=False))
    assert (result.p_value, result.observed, result.expected) == (1, 0, 0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cells": TABLE.values}, "cells must be what kjma.simulate returns"),
        ({"cells": TABLE.drop(columns="t")}, "found columns"),
        ({"cells": TABLE[:0]}, "at least one initiation"),
        ({"cells": TABLE.assign(x=np.nan)}, "dropna"),
        ({"cells": TABLE.assign(x="left")}, "cells.x must hold real numbers"),
        ({"cells": TABLE.assign(t=np.inf)}, "cells.t holds NaN or infinity"),
        ({"cells": TABLE.assign(t=-1)}, "cells.t must count minutes"),
        ({"cells": TABLE[:2]}, "one cell.*or the rate"),
        ({"cells": TABLE.assign(x=1000 * TABLE.x), "rate": ZONES}, "cells.x must lie within the bins"),
        ({"cells": TABLE.assign(t=60), "rate": ZONES}, "Extend the rate"),
        ({"rate": 0 * ZONES}, "rate fires no origins"),
        ({"v": [1, 2]}, "Without a rate, v must be"),
        ({"v": xr.DataArray([1, 2, 1], {"x": [0, 10, 90]})}, "v.x must rise in even steps"),
        ({"v": 0}, "v must be"),
        ({"ends": "round"}, "ends must be one of"),
        ({"within": 0}, "within must be"),
        ({"seed": "a"}, "seed must be"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        run(**{"cells": TABLE} | options)
