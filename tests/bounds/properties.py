"""What must hold of any program and any fit, over seeded odd cases. `test_bounds.py` runs this with bounds checked."""

import ctypes
import itertools
import re
from pathlib import Path

import numba
import numpy as np
import pytest
import xarray as xr
from checked_kernels import FLAGS, kernels

import kjma_widgets as kjma
from kjma_widgets.inference.priors.known_origins import KnownOrigins
from kjma_widgets.theory.derived import percentile_times

pytestmark = [
    pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning"),  # The runs are cut short.
    pytest.mark.filterwarnings("ignore:Cannot cache"),  # Unoptimised kernels hold addresses.
]

ENDS = ["closed", "periodic", "open", "open-right"]
BINS = [2, 3, 5, 8, 21]
PROFILES = ["time course", "directions", "sort-seq", "marker frequency", "median time", "mean time", "repli-seq"]
MIXES = [
    ("time course", "directions"),
    ("sort-seq", "mean time", "time course"),
    ("repli-seq", "fibres"),
    ("score", "fibres"),
]
EXPERIMENTS = [*((assay,) for assay in [*PROFILES, "fibres"]), *MIXES]
PRIORS = ["paper", "additive", "origins", "zones"]
NOISES = [
    {},
    {"tails": 4},
    {"shared": 0.05},
    {"correlation": 5.0},
    {"correlation": 20.0, "white": 0.3},
    {"correlation": 20.0, "drift": 0.05, "shared": 0.02, "tails": 8},
]
METHODS = ["hmc", "laplace", "metropolis"]
UNTIL = 30.0


def pick(rng, *options):
    return options[rng.integers(len(options))]


def centres(rng, bins, widths):
    return pick(rng, 0.0, 500.0) + pick(rng, *widths) * (np.arange(bins) + 0.5)


def edges(x):
    return x[0] - (x[1] - x[0]) / 2, x[-1] + (x[1] - x[0]) / 2


def on_grid(values, t, x):
    return xr.DataArray(values, {"t": t, "x": x}, ("t", "x"))


def any_program(seed):
    """A rate from nothing to huge, with or without point origins, which may sit at the very ends; v; ends; x; t."""
    rng = np.random.default_rng(seed)
    x, t = centres(rng, BINS[seed % 5], (0.25, 1.0, 8.0)), np.linspace(0, pick(rng, 1, 20), pick(rng, 2, 3, 41))
    values = pick(rng, 1e-3, 0.05, 50) * rng.random((len(t), len(x))) * (rng.random(len(x)) < 0.8)
    rate, v = on_grid(values, t, x), pick(rng, 0.1, 2.0, 9.0)
    if seed % 2:
        places = pick(rng, edges(x), edges(x)[:1], x[:2], rng.uniform(*edges(x), 3))
        rate = kjma.point_origins(places, 0.2, licensing=pick(rng, 1.0, 0.6), background=rate)
    return rate, v * pick(rng, 1, 1, rng.uniform(0.3, 1, len(x))), ENDS[seed % 4], x, t


@pytest.mark.parametrize("seed", range(60))
def test_a_program_only_copies_and_agrees_with_the_exact_fraction(seed):
    rate, v, ends, x, t = any_program(seed)
    program = kjma.forward(rate, v, ends)
    s = program.unreplicated.values
    assert ((s >= 0) & (s <= 1)).all() and (np.diff(s, axis=0) < 1e-9).all()
    assert np.isfinite(program[["mean_time", "polarity", "initiation_profile"]].to_dataarray()).all()
    exact = [kjma.joint_unreplicated(rate, [(place, t[-1])], v, ends) for place in x]
    np.testing.assert_allclose(s[-1], exact, atol=0.02)


@pytest.mark.parametrize("seed", range(30))
def test_a_speed_that_varies_in_time_only_copies(seed):
    rate, _, ends, x, t = any_program(2 * seed)
    v = on_grid(np.random.default_rng(seed).uniform(0.2, 4, rate.shape), t, x)
    s = kjma.forward(rate, v, ends).unreplicated.values
    assert (s <= kjma.forward(rate, 0.2, ends).unreplicated + 0.02).all()
    assert (s >= kjma.forward(rate, 4.0, ends).unreplicated - 0.02).all()


@pytest.mark.parametrize("seed", range(60))
def test_loci_at_the_ends_and_between_have_one_joint_distribution(seed):
    rate, v, ends, x, t = any_program(seed)
    for pair in itertools.combinations_with_replacement([edges(x)[0], x[1], edges(x)[1]], 2):
        points = [(place, t[-1]) for place in pair]
        one, other, both = (kjma.joint_unreplicated(rate, some, v, ends) for some in (points[:1], points[1:], points))
        assert one * other - 1e-9 <= both <= min(one, other) + 1e-9
        assert kjma.joint_timing(rate, *pair, v, ends).sum() == pytest.approx(1 - one - other + both, abs=1e-6)
        assert kjma.joint_initiations(rate, points, v, ends) >= 0
    assert np.isfinite(kjma.timing_correlation(rate, edges(x)[1], v, ends)).all()


@pytest.mark.parametrize("seed", range(60))
def test_cells_follow_the_program_and_are_made_of_eyes_and_holes(seed):
    rate, v, ends, x, t = any_program(seed)
    cells = kjma.simulate(rate, v, 200, seed, ends, progress=False)
    exact = [kjma.joint_unreplicated(rate, [(place, t[-1])], v, ends) for place in x]
    np.testing.assert_allclose(cells.program.unreplicated[-1], exact, atol=0.15)  # Four standard errors.
    trigger = [(0.2, 3), (5, 3)][seed % 4 // 2]
    for some in cells, kjma.simulate(rate, v, 3, seed, ends, trigger=trigger, progress=False):
        assert (some.timing.max("x") <= some.duration + 1e-9).all() and (abs(some.direction) <= 1).all()
        np.testing.assert_allclose(some.lengths(t[-1] / 2).groupby("cell").length.sum(), np.ptp(edges(x)))


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("bins", [2, 21])
def test_independent_origins_do_not_cluster(bins, ends):
    rate = on_grid(np.full((2, bins), 0.01), [0, UNTIL], 60 / bins * (np.arange(bins) + 0.5))
    cells = kjma.simulate(rate, 2.0, 40, bins, ends, progress=False)
    for events, known in (cells, None), (cells.initiations, None), (cells, rate):
        assert kjma.clustering_test(events, known, 2.0, ends, 0, within=5, progress=False).p_value > 1e-3


def measured(assay, program, rng):
    """One experiment with gaps, as synthetic or as real data, and a noise model that suits it."""
    seed, culture = int(rng.integers(1000)), bool(rng.integers(2))
    if assay == "fibres":
        rate = on_grid(np.full((2, 2), 0.005), [0, UNTIL], [50, 150])
        return kjma.Fibres.observe(kjma.simulate(rate, cells=12, seed=seed, progress=False), seed), 1.0

    def gappy(data):
        values = data.measured.values.copy()
        values[rng.random(values.shape) < pick(rng, 0, 0.3)] = np.nan
        first = rng.integers(values.shape[1])
        values[:, first : first + pick(rng, 0, values.shape[1] // 2)] = np.nan
        kept = rng.integers(values.shape[1])
        values[:, kept] = data.measured.values[:, kept]
        return values

    x, options = program.x.values, pick(rng, *NOISES)
    noise = kjma.Noise(0.05, relative=bool(rng.integers(2)), **options)
    if assay == "time course":
        times = pick(rng, [6.0], [0, 4, 4, 29], [12.3, 2, 7])
        data = kjma.observe(program, times, 0.02, seed)
        return kjma.TimeCourse(gappy(data), data.times, x, culture=culture), noise
    if assay == "directions":
        values = gappy(kjma.ForkDirections.observe(program, 0.05, seed))
        return kjma.ForkDirections(values, x, culture=culture), kjma.Noise(0.1, **options)
    if assay == "repli-seq":
        data = kjma.RepliSeq.observe(program, kjma.Noise(0.05, relative=True), seed, s_phase=20, fractions=3)
        return kjma.RepliSeq(gappy(data), x, culture=culture), noise
    if assay == "score":
        values = gappy(kjma.TimingScore.observe(program, 0.02, seed, s_phase=25))
        return kjma.TimingScore(values, x, limits=(0, 1), culture=culture), kjma.Noise(0.05, **options)
    if assay.endswith("time"):
        statistic = assay.split()[0]
        values = gappy(kjma.ReplicationTimes.observe(program, 0.1, seed, statistic=statistic))
        return kjma.ReplicationTimes(values, x, statistic=statistic, culture=culture), kjma.Noise(0.5, **options)
    cells, clock = ("sorted", {"s_phase": 25}) if assay == "sort-seq" else ("growing", {"doubling": 50})
    values = gappy(kjma.CopyNumber.observe(program, 0.01, seed, **clock))
    return kjma.CopyNumber(values, x, cells=cells, culture=culture), noise


def any_model(assays, kind, seed):
    rng = np.random.default_rng(seed)
    x, v, ends = centres(rng, BINS[seed % 5], (2.0, 5.0)), pick(rng, 0.7, 2.0, 3.1), ENDS[seed % 4]
    ends = "open" if assays == ("fibres",) else ends
    typical = max(0.02 / v, 0.3 / np.ptp(edges(x)))  # S phase then ends in time.
    program = kjma.forward(on_grid(np.tile(typical * rng.uniform(0.7, 2, len(x)), (31, 1)), np.arange(31), x), v, ends)
    parts, noises = zip(*(measured(assay, program, rng) for assay in assays), strict=True)
    length, places = pick(rng, 0, 1.5, 8, 1000), pick(rng, x[:1], [edges(x)[0], x[-1]], [x[0] + 0.3, edges(x)[1]])
    prior = {
        "paper": kjma.Prior(typical, 1, length, 20),
        "additive": kjma.AdditivePrior(typical, 0.7, length, 40, 0.2),
        "origins": kjma.Origins(places, rate=0.1, decades=0.5, duration=40, interaction=0.2),
        "known": KnownOrigins(typical, 0.7, length, 40, 0.2, weight=10.0, known=places),
        "zones": kjma.Zones(pick(rng, 1, 2)),
    }[kind]
    known = {
        "sort-seq": {"s_phase": 25},
        "score": {"s_phase": 25},
        "marker frequency": {"doubling": 50},
        "repli-seq": {"s_phase": 20, "blur": 0.05, "pulse": 0.1, "avrami": 2},
    }
    settings = {name: value for assay in assays for name, value in known.get(assay, {}).items()}
    if "time course" in assays:
        settings |= {"start": 0, "spread": pick(rng, 0, 1.5)}
    gains = [1.0 if assay in ("directions", "sort-seq", "marker frequency") else None for assay in assays]
    if len(parts) == 1:
        return kjma.Model(parts[0], v, noises[0], prior, ends, until=UNTIL, gain=gains[0], **settings)
    return kjma.Model(list(parts), v, list(noises), prior, ends, until=UNTIL, gain=gains, **settings)


FITS = [
    pytest.param(assays, kind, seed, id=f"{'+'.join(assays)}-{kind}")
    for seed, (assays, kind) in enumerate(itertools.product(EXPERIMENTS, PRIORS))
    if assays != ("fibres",) or kind == "paper"  # Fibres alone have no positions.
    if kind != "zones"
    or assays[0] == "time course"  # Zones take six searches, and only the prior's own kernels differ.
]


@pytest.mark.parametrize(("assays", "kind", "seed"), FITS)
def test_any_experiments_are_fitted_and_sampled_with_any_prior(assays, kind, seed):
    model = any_model(assays, kind, seed)
    posterior = model.sample(3, 1, seed, method=METHODS[seed // 3 % 3], warmup=2, progress=False)
    assert posterior.fit.converged and np.isfinite(posterior.fit.log_evidence)
    low, middle, high = posterior.band("unreplicated", t=[0, 8, UNTIL]).values
    assert ((low >= 0) & (low <= middle) & (middle <= high) & (high <= 1)).all()


@pytest.mark.parametrize("seed", range(8))
def test_known_origins_are_fitted_wherever_they_lie(seed):
    fit = any_model(("time course",), "known", seed).fit(progress=False)
    assert fit.converged and np.isfinite(fit.log_evidence) and (fit.program.efficiency <= 1).all()


@pytest.mark.parametrize("ends", ENDS)
def test_a_fit_may_start_from_one_on_another_grid(ends):
    x = 3 * np.arange(6) + 1.5
    data = kjma.observe(kjma.forward(on_grid(np.full((31, 6), 0.005), np.arange(31), x), 2, ends), [5, 12], 0.05, 0)
    speeds, prior = [0.6, 2, 6], kjma.Prior(0.005, 1, 5, 20)
    afresh = [kjma.Model(data, v, 0.05, prior, ends).fit(progress=False).log_evidence for v in speeds]
    scanned = kjma.scan(kjma.Model(data, 2, 0.05, prior, ends), v=speeds, progress=False)
    np.testing.assert_allclose(scanned, afresh, atol=0.3)


def test_a_whole_warm_up_gives_a_band_about_the_fit():
    posterior = any_model(("time course",), "paper", 2).sample(30, 1, 0, warmup=60, progress=False)
    low, _, high = posterior.band("mean_time", 0.99).values
    assert ((low < posterior.fit.program.mean_time) & (posterior.fit.program.mean_time < high)).all()


@pytest.mark.parametrize(("times", "spread"), [(2, 0), (2, 5), (30, 0.1), (30, 40)])
def test_percentiles_lie_in_order(times, spread):
    t = np.arange(float(times))
    s = np.exp(-np.outer(t, [0, 1e-3, 0.1, 1e3, 0.5]))
    assert (np.diff(percentile_times(s, t, [1, 50, 99], spread), axis=0) >= 0).all()


def test_a_read_past_the_end_raises_and_only_a_kernel_that_ran_is_noted():
    @numba.njit
    def read(values, index):
        return values[index]

    @numba.njit
    def caller(values, index):
        return read(values, index) if index else 0.0

    ran = FLAGS[read.py_func] = ctypes.c_int8()
    assert caller(np.ones(9)[:3], 0) == 0 and not ran.value
    with pytest.raises(IndexError):
        caller(np.ones(9)[:3], 3)
    assert ran.value


def test_every_kernel_has_run():
    """This must come last. For a new kernel, add a case above that reaches it."""
    sources = (path.read_text(encoding="utf-8") for path in Path(kjma.__file__).parent.rglob("*.py"))
    declared = sum(len(re.findall(r"(?m)^ *@(?:kernel|(?:numba\.)?n?jit)", text)) for text in sources)
    assert len(kernels()) == declared > 0
    idle = [f"{one.__module__}.{one.__qualname__}" for one in kernels() if not FLAGS[one].value]
    assert not idle, f"Never run with bounds checked: {', '.join(sorted(idle))}"
