"""The MAP fit beside the baseline's, and how it scales with length and with samples. One core, after compilation."""

import tracemalloc

from common import seconds  # isort: skip
import numpy as np
import plain
import xarray as xr
from problems import model
from threadpoolctl import threadpool_limits

import kjma_widgets as kjma


def fit(data):
    result = model(data).fit(progress=False)
    assert result.converged
    return result


def baseline_fit(values, times):
    return plain.Problem(values, times).fit()


def beside_the_baseline():
    rows = []
    for seed in range(10):
        values, times, exact = plain.paper_data(seed)
        data = kjma.TimeCourse(values, times, np.arange(100) + 0.5)
        error = np.sqrt(np.mean((fit(data).program.unreplicated.sel(t=times).values - exact) ** 2))
        rows.append((seconds(baseline_fit, values, times), seconds(fit, data), error))
    theirs, ours, errors = np.array(rows).T
    print(f"The paper's problem, ten seeds: baseline {1e3 * theirs.mean():.0f} ms, ours {1e3 * ours.mean():.1f} ms")
    print(f"  {theirs.sum() / ours.sum():.1f} times as fast; worst RMS error in s {errors.max():.4f}")


def scaling():
    zones, rows = kjma.examples.two_zones(), []
    for kb in (500, 5000):
        rate = xr.DataArray(np.tile(zones, kb // 100), {"t": zones.t, "x": np.arange(kb) + 0.5}, ("t", "x"))
        sets = [kjma.observe(kjma.forward(rate), range(10, 55, 5), 0.05, seed=seed) for seed in range(3)]
        took = np.mean([seconds(fit, data) for data in sets])
        tracemalloc.start()
        fit(sets[0])
        rows.append((took, tracemalloc.get_traced_memory()[1]))
        tracemalloc.stop()
        print(f"{kb:,} kb: {took:.2f} s, {rows[-1][1] / 1e6:.0f} MB at the peak")
    print("  time grows {:.1f} times, memory {:.1f} times".format(*np.divide(rows[1], rows[0])))


def samples():
    """A real culture's model, whose noise is shared between samples. The hyperparameters are given, and then chosen."""
    truth, rows = kjma.forward(kjma.examples.yeast_like()), []
    for count in (7, 70):
        times = np.linspace(25, 55, count)
        noise = kjma.Noise(0.025, relative=True, shared=0.025, correlation=17, drift=0.02, serial=0.6, tails=8)
        made = kjma.observe(truth, times - 20, noise, seed=0)
        data = kjma.TimeCourse(made.unreplicated.values, times, made.x, culture=True)
        given = {"v": 2.0, "noise": noise, "prior": kjma.AdditivePrior(1e-4, 1, 3, 20, 0.5), "start": 20, "spread": 2}
        calls = (
            lambda data=data, given=given: kjma.Model(data, **given).fit(progress=False),
            lambda data=data: kjma.invert(data, jobs=1, progress=False),
        )
        rows.append((seconds(calls[0]), seconds(calls[1], repeats=1 + (count == 7))))
        print(f"{count} samples: a fit {rows[-1][0]:.2f} s, and invert with no options {rows[-1][1]:.0f} s", flush=True)
    print("  these grow {:.1f} and {:.1f} times".format(*np.divide(rows[1], rows[0])))


if __name__ == "__main__":
    with threadpool_limits(1):
        beside_the_baseline()
        scaling()
        samples()
