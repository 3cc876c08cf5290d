"""Files as the field's common tools write them. They are made from simulated cells, whose origins are known."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pybigtools
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sample_files import csv, notes, rows

import kjma_widgets as kjma
from kjma_widgets.assays.measured import noise_factors

CASES = Path(__file__).parents[1] / "cases"
YEAST = [20, 71, 91, 151, 175]  # kb, on chrI.
HUMAN = [251, 1342, 2681, 3549, 4256, 5460, 6487, 7296, 8641, 9268]  # On chr1.
LOG2 = "log2-el-noise/WT*"


def case(pattern, **options):
    return kjma.read(str(CASES / pattern), **options)


def first(genome):
    return next(iter(genome.values()))


def column(path):
    return pd.read_csv(path, sep="\t", header=None).set_axis(["chrom", "start", "end", "y"], axis=1)


@cache
def fitted(pattern, **options):
    data = case(pattern)
    return kjma.invert(data, chroms=next(iter(data)), draws=0, jobs=1, progress=False, **options)


def misses(result, origins):
    """In kb, from each true origin to the nearest of as many calls and two more, by efficiency."""
    best = result.origins.nlargest(len(origins) + 2, "efficiency")
    return np.abs(np.subtract.outer(origins, (best.start + best.end).to_numpy() / 2000)).min(axis=1)


def test_one_log_ratio_fits_as_well_as_the_counts_behind_it():
    track, counts = fitted(LOG2), fitted("log2-el-noise/hESC*")
    assert not track.warnings and misses(track, HUMAN).max() < 60
    assert not counts.warnings and misses(counts, HUMAN).max() < 60
    # A score is taken to be linear in time, and gates are not. So the two agree best on the order.
    times = track.tracks.mean_time, counts.tracks.mean_time
    assert pd.Series.corr(*times, method="spearman") > 0.99 and pd.Series.corr(*times) > 0.96
    assert track.tracks.polarity.corr(counts.tracks.polarity) > 0.92


def test_a_scores_scale_changes_nothing_but_what_is_reported(write):
    table = column(next(CASES.glob(LOG2)))
    path = write(csv(table.assign(y=2.5 * table.y + 7), sep="\t", header=False), "a.bedgraph")
    scaled = kjma.invert(path, chroms="chr1", assay="timing-score", draws=0, jobs=1, progress=False)
    plain = fitted(LOG2)
    assert scaled.settings == plain.settings
    assert_allclose(scaled.tracks.iloc[:, 3:], plain.tracks.iloc[:, 3:], rtol=1e-3, atol=1e-3)
    assert_allclose(scaled["chr1"].data.limits, 2.5 * np.array(plain["chr1"].data.limits) + 7)


@pytest.mark.filterwarnings("ignore:The tracks look smoothed")
@pytest.mark.parametrize(
    ("pattern", "origins", "kb"), [("encode-wavesignal/*", [161, 361, 526], 3), ("tiger-uneven/*", HUMAN[:-1], 50)]
)
def test_other_scores_give_their_origins(pattern, origins, kb):
    result = fitted(pattern)
    assert misses(result, origins).max() < kb and (result.origins.efficiency > 0.5).sum() == len(origins)


def test_a_score_upside_down_is_noticed_and_can_be_turned(write):
    table = column(next(CASES.glob(LOG2)))
    path = write(csv(table.assign(y=-table.y), sep="\t", header=False), "RT.bedgraph")
    with pytest.warns(kjma.InferenceWarning, match="upside down.*--flip"):
        kjma.read(path)
    turned, plain = first(kjma.read(path, flip=True)), first(case(LOG2))
    assert_allclose(turned.signal(turned.measured.values), plain.signal(plain.measured.values), atol=1e-5)


@pytest.mark.parametrize("pattern", ["encode-wavesignal/*", LOG2, "tiger-uneven/*"])
def test_a_score_is_not_taken_for_minutes(pattern):
    with pytest.raises(ValueError, match=r"should hold minutes.*timing-score"):
        case(pattern, assay="mean-time")


def test_nor_is_one_whose_name_says_nothing(write):
    path = write(next(CASES.glob("encode*/*")).read_bytes(), "a.bw")
    with pytest.warns(kjma.InferenceWarning, match="upside down.*--assay timing-score"):
        kjma.read(path, assay="mean-time")


def test_a_run_of_zeros_in_a_log_ratio_is_a_gap():
    data = first(case("log2-zero-gaps/*"))
    assert_array_equal(np.isnan(data.measured[0]), (data.x > 4000) & (data.x < 5000))


@pytest.mark.parametrize(
    ("name", "level", "fill"), [("rfd", 0, 0), ("sortseq", 1.5, 1), ("trep", 30, -1), ("brdu", 5, 0), ("t30", 1.5, -1)]
)
def test_a_fill_value_is_a_gap_in_every_assay(write, name, level, fill):
    random, x = np.random.default_rng(0), np.arange(300)
    values = level + (0.25 + level / 8 * (level > 2)) * (np.sin(x / 12) + 0.1 * random.normal(size=300))
    assert not np.isnan(first(kjma.read(write(rows(values), f"{name}.bg"))).measured).any()
    values[100:130] = fill
    assert_array_equal(np.isnan(first(kjma.read(write(rows(values), f"{name}.bg"))).measured[0]), values == fill)


@pytest.mark.parametrize("assay", [None, "directions"])
def test_two_strands_are_one_directionality_whose_noise_follows_their_depth(assay):
    watson, crick = (column(next(CASES.glob(f"okseq*/*{s}*"))).query("chrom == 'chrI'").y for s in ("Watson", "Crick"))
    data = case("okseq-strands/*", assay=assay)["chrI"]
    assert_allclose(data.measured[0], (crick - watson) / (crick + watson))
    assert np.ptp(noise_factors(data.measured)[0] * np.sqrt(crick + watson)) < 1e-9


@pytest.mark.parametrize("assay", [None, "directions"])
def test_one_strand_is_refused_whatever_it_is_said_to_be(assay):
    with pytest.raises(ValueError, match="one strand"):
        case("okseq-strands/*Watson*", assay=assay)


def test_a_deep_bin_counts_for_more_in_a_fit(write):
    """Every other bin has 2 forks, and the rest 200. Given only the ratios, a fit must believe them all alike."""
    program, random = kjma.forward(kjma.examples.two_zones()), np.random.default_rng(0)
    depth, start = np.tile([2, 200], 50), 1000 * np.arange(100)
    right = random.binomial(depth, (1 + program.polarity.values.clip(-1, 1)) / 2)
    table = pd.DataFrame({"chrom": "chr1", "start": start, "end": start + 1000, "left": depth - right, "right": right})
    counted = first(kjma.read(write(csv(table), "forks.csv")))
    settings = {"v": 2, "prior": kjma.Prior(1e-4, 3, 15, 10), "gain": 1, "until": 50, "ends": "closed"}
    models = (
        kjma.Model(counted, noise=0.1, **settings),
        kjma.Model(kjma.ForkDirections(counted.measured.values, counted.x), noise=0.45, **settings),
    )
    weighted, plain = (
        float((one.fit(progress=False).program.polarity - program.polarity.values).std()) for one in models
    )
    assert weighted < 0.6 * plain


@pytest.mark.parametrize(("name", "sign"), [("share_right.bg", 1), ("left_fork_fraction.bg", -1), ("a.bg", 1)])
def test_a_share_is_directionality(write, name, sign):
    polarity = case("okseq-strands/*")["chrI"].measured.values[0]
    data = kjma.read(write(rows((1 + sign * polarity) / 2), name), assay="directions")
    assert_allclose(first(data).measured[0], polarity, atol=1e-12)


def test_a_row_for_each_fork_is_counted():
    data, cover = case("dnascent-forks/*")["chrI"], {}
    for side in "left", "right":
        forks = pd.read_csv(next(CASES.glob(f"dnascent*/{side}*")), sep=r"\s+", comment="#", header=None).to_numpy()
        cover[side] = np.zeros(1000 * len(data.x))
        for _, start, end in forks[forks[:, 0] == "chrI", :3]:
            cover[side][start:end] += 1
    left, right = (own.reshape(-1, 1000).mean(axis=1) for own in cover.values())
    assert_allclose(data.measured[0], (right - left) / np.where(left + right > 0, left + right, np.nan))


def test_directions_with_the_other_sign_are_noticed_and_can_be_turned(inspect):
    with pytest.warns(kjma.InferenceWarning, match="other sign.*--flip"):
        wrong = case("rfd-flipped/*")["chrI"]
    assert_array_equal(case("rfd-flipped/*", flip=True)["chrI"].measured, -wrong.measured)
    assert "Warning: The fork directions" in inspect(*CASES.glob("rfd-flipped/*"))
    assert "Warning" not in inspect(*CASES.glob("rfd-flipped/*"), "--flip")


def test_directions_are_held_against_timing_where_they_cannot_show_their_own_sign(write):
    x = np.arange(2000, 2600)  # A window, on a wave that is as steep up as down.
    timing = write(rows(1.5 + 0.3 * np.cos(x / 10), start=2_000_000), "sortseq.bg")
    assert not first(kjma.read([timing, write(rows(0.8 * np.sin(x / 10), start=2_000_000), "rfd.bg")])).flags
    with pytest.warns(kjma.InferenceWarning, match=r"run against .*sortseq.*r = -(1|0\.9)"):
        kjma.read([timing, write(rows(-0.8 * np.sin(x / 10), start=2_000_000), "rfd.bg")])


def test_a_transposed_matrix_is_read():
    data = first(case("hires16-transposed/*"))
    table = pd.read_csv(next(CASES.glob("hires16*/*")), sep="\t", header=None).to_numpy()
    own = table[3:, table[0] == "chr1"].astype(float)
    assert repr(data).startswith("<RepliSeq: 16 fractions, 200 bins of 50 kb")
    assert all(np.corrcoef(one, other)[0, 1] > 0.999 for one, other in zip(own, data.measured, strict=True))


def test_the_depth_of_each_base_is_binned():
    data, depth = first(case("samtools-depth/*")), np.loadtxt(next(CASES.glob("samtools*/*")), usecols=2)
    means = depth.reshape(len(data.x), -1).mean(axis=1)
    assert data.cells == "growing" and "averaged in bins" in " ".join(data.notes)
    assert_allclose(data.measured[0], means / np.median(means))


def test_the_mitochondrion_has_no_say_under_its_accession(write):
    paths = []
    for path in CASES.glob("refseq-mito/*"):
        table = pd.read_csv(path, sep="\t", header=None)
        paths.append(write(csv(table[~table[0].str.contains("001224")], sep="\t", header=False), path.stem))
    whole, nuclear = case("refseq-mito/*"), kjma.read(paths)
    assert len(nuclear) == 2
    for name in nuclear:
        assert_array_equal(whole[name].measured, nuclear[name].measured)


def test_runs_of_bases_are_rebinned_and_an_odd_contig_blocks_nothing(tmp_path):
    random = np.random.default_rng(0)
    cuts = np.r_[0, np.sort(random.choice(np.arange(1, 60_218), 4000, replace=False)), 60_218]
    values = np.float32(-0.8 * np.cos(np.pi * cuts[:-1] / 60_218) + 0.05 * random.normal(size=4001))
    runs = [("chrI", int(a), int(b), float(y)) for a, b, y in zip(cuts[:-1], cuts[1:], values, strict=True)]
    odd = [("rDNA", 0, 7, 0.5), ("rDNA", 900_000_000, 900_000_003, 0.25)]
    pybigtools.open(str(tmp_path / "rfd.bw"), "w").write({"chrI": 60_218, "rDNA": 10**9}, [*runs, *odd])
    data = kjma.read(tmp_path / "rfd.bw")
    assert list(data) == ["chrI"] and "in bins of 1 kb" in notes(data) and "Left out rDNA" in notes(data)
    bases = values.repeat(np.diff(cuts))
    assert_allclose(data["1"].measured[0], [bases[k : k + 1000].mean() for k in range(0, 60_218, 1000)], atol=1e-5)


def test_sliding_windows_stand_at_their_centres(write):
    text = "".join(f"chr1\t{1000 * k}\t{1000 * k + 5000}\t{1 + k / 100}\n" for k in range(60))
    values = first(kjma.read(write(text, "sortseq.bg"))).measured[0].dropna("x")
    assert_allclose(values, 1 + (values.x - 2.5) / 100)


@pytest.mark.parametrize("unreplicated", [0, 1])
def test_single_cells_are_averaged(write, unreplicated):
    start = 50_000 * np.arange(30)
    states = np.random.default_rng(0).random((30, 40)) < np.linspace(0.1, 0.9, 30)[:, None]
    table = pd.DataFrame(states + unreplicated).add_prefix("cell_").assign(chr="1", start=start, end=start + 50_000)
    data = kjma.read(write(csv(table), "scRepli.csv"))
    assert_allclose(first(data).measured[0], states.mean(axis=1))
    assert "40 single cells, which were read as their average" in notes(data)


def test_the_conditions_of_a_table_are_listed_with_a_select_that_works(real_data):
    path = real_data / "yeast/theulot2025_nanotiming_brdu.tsv.gz"
    with pytest.raises(ValueError, match=r'CTF19_rep1.*RIF1_rep1.*--select "WT_rep\*"'):
        kjma.read(path)
    assert repr(first(kjma.read(path, select="WT_rep*"))).startswith("<TimingScore: 3 samples")


def test_fork_counts_give_the_published_directionality(real_data):
    counted, published = (kjma.read(next(real_data.glob(f"yeast/theulot2022_{n}*")))["IV"] for n in ("fork_c", "nano"))
    both = pd.DataFrame({k: one.measured[0].to_series() for k, one in enumerate((counted, published))})
    assert both[0].corr(both[1]) > 0.998
