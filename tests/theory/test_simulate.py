"""Single cells, against `forward`, closed forms, and the paper's appendix."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from oracles import grid, two_zones, wavy
from scipy import stats

import kjma_widgets as kjma

ENDS = ["closed", "periodic", "open", "open-right"]
CELLS = 20_000
ZONES, WAVY = grid(two_zones), grid(wavy)
SLOW_ZONE = 2.0 - 1.3 * np.exp(-(((ZONES.x.values - 45) / 12) ** 2))
RISING = np.outer(ZONES.t / (ZONES.t + 10), [0.1, 0.25, 0.04])
ORIGINS = kjma.point_origins([71.3, 20.2, 33.9], RISING, licensing=[1, 0.7, 0.9], background=WAVY / 2)


def simulate(rate, v=2.0, cells=CELLS, seed=0, ends="closed", **options):
    return kjma.simulate(rate, v, cells, seed, ends, progress=False, **options)


def uniform(rate, length=100, duration=50, dx=1.0):
    return grid(lambda x, t: rate, dx=dx, length=length, duration=duration)


def surprises(cells, program):
    """By variable, the largest gap between cells and theory, in standard errors. Chance gives about 4."""
    seen, n, end = cells.program, len(cells), float(program.t[-1])
    s = program.unreplicated
    gaps = {
        "unreplicated": (seen.unreplicated - s) / np.sqrt((s * (1 - s) + 10 / n) / n),
        "polarity": (seen.polarity - program.polarity) / np.sqrt((1 - program.polarity**2 + 10 / n) / n),
        "mean_time": (seen.mean_time - program.mean_time) / cells.timing.clip(max=end).std("cell") * np.sqrt(n),
    }
    # Fork density jumps at a point origin, so there a bin's count is not the value at its centre.
    smooth = ~np.isin(np.floor(program.x), np.floor(program.get("position", [])))
    for name in ("forks_right", "forks_left", "initiations", "terminations"):
        # Counts in 5 kb: of events over 5 minutes, and of forks at one time, as a fork would be counted again.
        maps = n * np.array([seen[name], program[name]])
        maps = maps[:, ::5] * smooth if "forks" in name else maps[:, 1:].reshape(2, 10, 10, 100).sum(axis=2) / 2
        counts = maps.reshape(2, -1, 20, 5).sum(axis=3)
        gaps[name] = (counts[0] - counts[1]) / np.sqrt(counts[1] + 5)
    return {name: float(np.abs(np.array(gap)).max()) for name, gap in gaps.items()}


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize(
    ("rate", "v"),
    [(ZONES, 2.0), (WAVY, 2.0), (WAVY, SLOW_ZONE), (ORIGINS, 2.0), (ORIGINS, SLOW_ZONE)],
    ids=["zones", "wavy", "slow zone", "origins", "origins and slow zone"],
)
def test_cells_agree_with_forward(rate, v, ends):
    cells, program = simulate(rate, v, ends=ends), kjma.forward(rate, v, ends)
    found = surprises(cells, program)
    assert max(found.values()) < 4.5, found
    for name in ("initiation_profile", "termination_profile"):
        assert cells.program[name].sum() == pytest.approx(program[name].values.sum(), abs=0.03)


@pytest.mark.parametrize(
    ("rate", "v", "options"),
    [(1.3 * ZONES, 2.0, {}), (ZONES, 1.6, {}), (ZONES, 2.0, {"trigger": (3, 10)})],
    ids=["rate", "speed", "trigger"],
)
def test_cells_of_another_program_do_not(rate, v, options):
    found = surprises(simulate(rate, v, **options), kjma.forward(ZONES))
    assert min(found.values()) > 4.5, found


@pytest.mark.parametrize("ends", ["periodic", "open"])
def test_cells_with_other_ends_do_not(ends):
    assert surprises(simulate(WAVY, ends=ends), kjma.forward(WAVY))["polarity"] > 20


def test_origins_fire_at_their_own_positions_with_their_efficiencies():
    origins = kjma.point_origins([71.3, 20.2, 20.7, 0, 100], 0.1, ZONES.x, ZONES.t, [1, 0.7, 0.9, 0.5, 0.3])
    for ends in ENDS:
        events, program = simulate(origins, ends=ends).initiations.groupby("x").t, kjma.forward(origins, ends=ends)
        program = program.sortby("position")
        np.testing.assert_array_equal(events.size().index, program.position)
        np.testing.assert_allclose(events.size() / CELLS, program.efficiency, atol=0.013)
        assert (abs(events.mean().values - program.firing_time.values) < 4 * events.sem().values).all()


def test_an_unlicensed_origin_leaves_its_cell_unreplicated():
    cells = simulate(kjma.point_origins([40], 5.0, ZONES.x, ZONES.t, licensing=0.7))
    never = cells.origins_fired.values == 0
    assert never.mean() == pytest.approx(0.3, abs=0.012)
    assert np.isinf(cells.timing[never]).all() and np.isinf(cells.duration[never]).all()
    assert not cells.direction[never].any() and np.isfinite(cells.timing[~never]).all()
    assert stats.kstest(cells.duration[~never], stats.expon(60 / 2, 1 / 5).cdf).pvalue > 0.001
    assert f"never replicate: {never.sum():,}" in repr(cells)


@pytest.mark.parametrize("ends", ENDS)
def test_a_rate_of_zero_copies_nothing(ends):
    cells = simulate(uniform(0.0), cells=3, ends=ends, trigger=(2, 5))
    assert np.isinf(cells.timing).all() and (cells.program.unreplicated == 1).all()
    assert cells.initiations.empty and cells.terminations.empty and not len(cells.origin_distances)
    assert list(cells.lengths(10).kind) == ["hole"] * 3


def test_events_are_continuous_on_a_coarse_grid():
    """The first firing on a rate that rises as t is anywhere, at a time with Rayleigh's distribution."""
    events = simulate(grid(lambda x, t: 1e-3 * t, dx=50, dt=25)).initiations
    first = events.loc[events.groupby("cell").t.idxmin()]
    assert stats.kstest(first.x, stats.uniform(0, 100).cdf).pvalue > 0.001
    assert stats.kstest(first.t, stats.rayleigh(0, 0.1**-0.5).cdf).pvalue > 0.001


@pytest.mark.parametrize(("rate", "cells"), [(0.01, 2000), (0.2, 500), (30.0, 50), (1e5, 2)])
def test_the_number_of_origins_however_many_fire_in_a_bin(rate, cells):
    """With s = exp(−I v t²), the integral of I s is √(π I / 4v) per kb."""
    found = simulate(uniform(rate, length=200), cells=cells, ends="periodic")
    each = 200 * np.sqrt(np.pi * rate / 8)
    assert found.origins_fired.mean() == pytest.approx(each, abs=3 * np.sqrt(each / cells))
    assert found.initiations.t.mean() == pytest.approx((2 * np.pi * rate) ** -0.5, rel=0.02)
    assert len(found.terminations) == len(found.initiations) == len(found.origin_distances)
    np.testing.assert_allclose(found.origin_distances.groupby("cell").sum(), 200)


@pytest.mark.parametrize("t", [3.0, 8.0])
def test_eyes_and_holes_have_the_lengths_of_kjma_theory(t):
    """At a uniform rate there are I t s holes per kb, and their lengths are exponential."""
    rate, cells = 0.01, 200
    stretches = simulate(uniform(rate, length=5000, dx=10), cells=cells, ends="periodic").lengths(t)
    eyes, holes = (stretches.length[stretches.kind == kind] for kind in ("eye", "hole"))
    s = np.exp(-rate * 2 * t**2)
    assert len(eyes) == len(holes) == pytest.approx(rate * t * s * 5000 * cells, rel=0.02)
    assert stats.kstest(holes, stats.expon(0, 1 / (rate * t)).cdf).pvalue > 0.001
    assert eyes.mean() == pytest.approx((1 - s) / (rate * t * s), abs=4 * eyes.sem())
    assert not stretches.cut.any()


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("v", [2.0, SLOW_ZONE], ids=["steady", "slow zone"])
def test_eyes_are_what_has_been_copied(v, ends):
    cells = simulate(5 * WAVY, v, cells=200, ends=ends)
    stretches = cells.lengths(15)
    copied = np.zeros(cells.timing.shape, bool)
    for eye in stretches[stretches.kind == "eye"].itertuples():
        copied[eye.cell] |= (WAVY.x.values - eye.start) % 100 < eye.length
    np.testing.assert_array_equal(copied, cells.timing < 15)
    np.testing.assert_allclose(stretches.groupby("cell").length.sum(), 100)
    touches = (stretches.start == 0) | np.isclose(stretches.start + stretches.length, 100, rtol=0, atol=1e-9)
    np.testing.assert_array_equal(stretches.cut, touches & (ends != "periodic"))


@pytest.mark.parametrize("ends", ["closed", "periodic"])
def test_each_cell_has_the_geometry_of_the_appendix(ends):
    cells, x, v = simulate(10 * WAVY, cells=50, ends=ends), WAVY.x.values, 2.0
    for cell, own in cells.initiations.groupby("cell"):
        xi, ti = own.x.values, own.t.values
        if ends == "periodic":
            xi, ti = np.r_[xi - 100, xi, xi + 100], np.tile(ti, 3)
        assert (np.diff(xi) > v * abs(np.diff(ti))).all()
        arrivals = ti + abs(x[:, None] - xi) / v
        np.testing.assert_allclose(cells.timing[cell], arrivals.min(axis=1))
        np.testing.assert_array_equal(cells.direction[cell], np.sign(x - xi[arrivals.argmin(axis=1)]))

        met = np.column_stack([xi[1:] + xi[:-1] + v * np.diff(ti), np.diff(xi) / v + ti[1:] + ti[:-1]]) / 2
        met = met[(met[:, 0] >= 0) & (met[:, 0] < 100)]
        np.testing.assert_allclose(cells.terminations.query(f"cell == {cell}")[["x", "t"]], met)
        at_ends = [(ti + abs(end - xi) / v).min() for end in (0, 100)]
        assert cells.duration[cell] == pytest.approx(max([*met[:, 1], *at_ends]))
        assert cells.origins_fired[cell] == len(own)
        gaps = np.diff(xi)[: len(own)]
        np.testing.assert_allclose(cells.origin_distances[cells.origin_distances.cell == cell], gaps)


def test_forks_from_beyond_open_ends_are_not_origins():
    cells = simulate(uniform(1e-3, length=10), ends="open")
    assert (cells.origins_fired == 0).mean() > 0.5 and cells.initiations.x.between(0, 10).all()
    assert stats.kstest(cells.timing[:, 3], stats.rayleigh(0, 4e-3**-0.5).cdf).pvalue > 0.001


def triggered_by_hand(rng, rate, strength, kb, periodic):
    """The times at which origins fire on 100 kb in 50 minutes, thinned one at a time."""
    top, fired = max(strength, 1), []
    for t, x, chance in sorted((rng.random((rng.poisson(rate * top * 5000), 3)) * [50, 100, top]).tolist()):
        gaps = [(min(abs(x - a), 100 - abs(x - a)) if periodic else abs(x - a)) - 2 * (t - b) for a, b in fired]
        gap = min(gaps, default=np.inf)
        if gap > 0 and chance < (strength if gap < kb else 1):
            fired.append((x, t))
    return [t for _, t in fired]


@pytest.mark.parametrize("ends", ["closed", "periodic"])
@pytest.mark.parametrize("trigger", [(6, 8), (0, 15), (0.4, 500)])
def test_a_trigger_against_thinning_by_hand(trigger, ends):
    rng = np.random.default_rng(1)
    slow = [triggered_by_hand(rng, 2e-3, *trigger, ends == "periodic") for _ in range(1500)]
    cells = simulate(uniform(2e-3), cells=4000, ends=ends, trigger=trigger)
    assert stats.ttest_ind(cells.origins_fired, [len(times) for times in slow]).pvalue > 0.001
    last = cells.initiations.groupby("cell").t.max()
    assert stats.ks_2samp(last, [times[-1] for times in slow if times]).pvalue > 0.001


@pytest.mark.parametrize("ends", ["periodic", "open"])
def test_a_trigger_that_reaches_nothing_changes_nothing(ends):
    cells = simulate(ORIGINS, SLOW_ZONE, ends=ends, trigger=(3, 1e-6))
    assert max(surprises(cells, kjma.forward(ORIGINS, SLOW_ZONE, ends)).values()) < 4.5


@pytest.mark.parametrize(("ends", "trigger"), [("closed", None), ("open", None), ("periodic", (3, 5))])
def test_a_seed_fixes_the_cells_and_more_cells_extend_them(ends, trigger):
    few, many, other = (
        simulate(ORIGINS, cells=cells, seed=seed, ends=ends, trigger=trigger)
        for cells, seed in ((3000, 1), (7000, 1), (3000, 2))
    )
    xr.testing.assert_identical(few.timing, many.timing[:3000])
    pd.testing.assert_frame_equal(few.initiations, many.initiations.query("cell < 3000"))
    assert not few.timing.equals(other.timing)


def test_a_window_keeps_its_coordinates():
    here, there = simulate(ZONES, cells=20), simulate(ZONES.assign_coords(x=ZONES.x + 700).T, cells=20)
    assert there.timing.dims == ("cell", "x") and there.timing.x[0] == 700.5
    np.testing.assert_allclose(there.timing, here.timing)
    np.testing.assert_allclose(there.terminations.x, here.terminations.x + 700)


def test_progress_is_reported():
    seen = []
    kjma.simulate(ZONES, cells=10, progress=lambda fraction, _: seen.append(fraction))
    assert seen[0] == 0 and seen[-1] == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cells": 10**12}, "1,000,000,000,000 cells.* GB.*fewer cells"),
        ({"rate": uniform(1e40)}, "rate of up to 1e.40.* GB.*per kb per minute"),
        ({"trigger": (1e15, 5)}, "GB.*trigger strength"),
    ],
)
def test_a_run_too_large_for_memory_is_refused_with_its_size(options, message):
    with pytest.raises(ValueError, match=message):
        simulate(**{"rate": ZONES} | options)


def test_events_stay_within_reach_when_the_timing_would_not_fit():
    cells = simulate(grid(lambda x, t: 1e-4, dx=1e-4, dt=50), cells=1_000_000)
    with pytest.raises(ValueError, match=r"8,000\.0 GB.*\.initiations"):
        _ = cells.timing
    assert (cells.origins_fired == 0).mean() == pytest.approx(np.exp(-0.5), abs=0.002)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rate": ZONES.values}, "rate must be an xarray.DataArray"),
        ({"rate": -ZONES}, "rate is negative"),
        ({"rate": ZONES.where(ZONES.x < 90)}, "rate is NaN"),
        ({"v": 0}, "v must be a number above zero"),
        ({"v": [1, 2]}, "v has shape"),
        ({"v": 1 + ZONES.t}, "v may vary along x but not in time"),
        ({"v": 1e20}, "v runs from"),
        ({"cells": 0}, "cells must be a whole number"),
        ({"cells": 2.5}, "cells must be a whole number"),
        ({"seed": -1}, "seed must be"),
        ({"ends": "round"}, "ends must be one of"),
        ({"trigger": 3}, r"trigger must be None or \(strength, kb\)"),
        ({"trigger": (3, [1, 2])}, "trigger's kb"),
        ({"trigger": (-1, 5)}, "trigger's strength"),
        ({"trigger": (3, 0)}, "trigger's kb"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        simulate(**{"rate": ZONES} | options)


@pytest.mark.parametrize("t", [-1, np.nan, "late"])
def test_lengths_needs_a_time(t):
    with pytest.raises(ValueError, match="t must be a number"):
        simulate(ZONES, cells=1).lengths(t)
