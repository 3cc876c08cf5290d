"""A circle's join is a place like any other: turning the circle changes nothing."""

import numpy as np
import pytest
import xarray as xr
from oracles import grid, wavy

import kjma_widgets as kjma

RATE, TURN = 10 * grid(wavy), 40
SPEED = xr.DataArray(2.0 - np.exp(-(((RATE.x.values - 97) / 6) ** 2)), {"x": RATE.x})


def turned(x):
    return (np.asarray(x) + TURN) % 100


def test_correlations():
    here = kjma.point_origins([1, 96], 0.1, background=RATE), SPEED, "periodic"
    there = kjma.point_origins(turned([1, 96]), 0.1, background=RATE.roll(x=TURN)), SPEED.roll(x=TURN), "periodic"

    def each(source, v, ends, x):
        points = list(zip(x, [9, 10, 9.5], strict=True))
        joint = kjma.joint_unreplicated(source, points, v, ends), kjma.joint_initiations(source, points, v, ends)
        return joint, kjma.joint_timing(source, *x[:2], v, ends), kjma.timing_correlation(source, x[0], v, ends)

    found, wanted = each(*here, [3, 96, 88]), each(*there, turned([3, 96, 88]))
    np.testing.assert_allclose(found[0], wanted[0], rtol=1e-9)
    np.testing.assert_allclose(found[1], wanted[1], atol=1e-9)
    np.testing.assert_allclose(found[2].roll(x=TURN), wanted[2], atol=2e-3)
    assert min(found[0]) > 0


@pytest.mark.parametrize("v", [2.0, 3.3, SPEED], ids=["2", "3.3", "slow zone"])
def test_the_exact_inverse_gives_the_rate_back_after_forks_have_gone_round(v):
    program = kjma.forward(RATE, v, "periodic")

    def error(s):
        return float(np.quantile(abs(kjma.exact_inverse(s, v) - RATE)[1:-1], 0.95) / RATE.max())

    assert (
        max(error(program), error(kjma.TimeCourse(program.unreplicated.values, RATE.t, RATE.x, circular=True))) < 0.03
    )
    assert error(program.unreplicated) > 0.2  # By itself, s does not say that it is a circle's.


def test_smoothing_for_the_exact_inverse():
    programs = kjma.forward(RATE, ends="periodic"), kjma.forward(RATE.roll(x=TURN), ends="periodic")
    here, there = (kjma.exact_inverse(program, smooth_kb=4) for program in programs)
    np.testing.assert_allclose(here.roll(x=TURN), there, atol=1e-9)


def test_no_stretch_is_parted_at_the_join():
    stretches = kjma.simulate(RATE, SPEED, 300, 0, "periodic").lengths(15)
    counts = stretches.groupby(["cell", "kind"], observed=False).size().unstack()
    assert ((counts.eye == counts.hole) | (counts.sum(axis=1) == 1)).all()
    assert (stretches.start + stretches.length > 100).mean() > 0.1


def test_forks_count_as_near_across_the_join():
    cells = kjma.simulate(RATE, 2.0, 300, 0, "periodic")
    table, near = cells.initiations, 0
    for _, own in table.groupby("cell"):
        apart, since = abs(own.x.values[:, None] - own.x.values), own.t.values[:, None] - own.t.values
        near += ((since > 0) & (np.minimum(apart, 100 - apart) - 2 * since <= 12)).any(axis=1).sum()

    def run(cells, rate=None, v=None, **options):
        return kjma.clustering_test(cells, rate, v, "periodic", seed=0, progress=False, **options)

    moved, speed = table.assign(x=turned(table.x)), 2 + 0 * SPEED
    found = [run(cells, within=12), run(table, RATE, within=12), run(moved, None, speed, within=12)]
    assert [one.observed for one in found] == [near] * 3
    assert found[0].expected == pytest.approx(found[2].expected, rel=0.02)
    assert run(cells).within == pytest.approx(np.median(cells.origin_distances) / 2)
