"""Experiments that are no time course, each by itself."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sample_files import csv, notes, rows, workbook

import kjma_widgets as kjma
from kjma_widgets.io.reading import read

FIBRES = "1,10,5,25,,\rA,N,G,N,,\r1,15,45\rA,G,N\r"
RFD, RATIO, MINUTES = [-0.5, 0.25, 0.75], [1.5, 1.25, 1.75], [20.5, 31, 40]
EARLY, MID, LATE = np.array([[3.5, 2, 0.5], [1.5, 3, 1.5], [0.5, 2, 3.5]])


def table(**columns):
    starts = 1000 * np.arange(len(next(iter(columns.values()))))
    return pd.DataFrame({"chrom": "chr4", "start": starts, "end": starts + 1000, **columns})


def text(**columns):
    return csv(table(**columns))


@pytest.fixture
def read_files(write):
    return lambda files, **options: read([write(content, name) for name, content in files.items()], **options)


DIRECTIONS, SORTED, GROWING = "ForkDirections: 1", "CopyNumber: 1 sample of sorted", "CopyNumber: 1 sample of growing"
MEDIANS, MEANS = "ReplicationTimes: 1 sample of medians", "ReplicationTimes: 1 sample of means"
TWO, THREE = [EARLY / 2, LATE / 2], [EARLY / 2, MID / 2, LATE / 2]
COUNTED = [0.5, 1.5, 1]


@pytest.mark.parametrize(
    ("files", "options", "kind", "values"),
    [
        ({"30min.csv": text(RFD=RFD)}, {}, DIRECTIONS, RFD),
        ({"HeLa_S3_OK-seq.bg": rows(RFD)}, {}, DIRECTIONS, RFD),
        ({"ctrl_rfd.bg": rows(RFD)}, {}, DIRECTIONS, RFD),
        ({"a.bg": "track name=polarity\n" + rows(RFD)}, {}, DIRECTIONS, RFD),
        ({"a.bg": rows(RFD)}, {"assay": "directions"}, DIRECTIONS, RFD),
        ({"a.csv": text(rfd_rep1=RFD, rfd_rep2=RFD[::-1])}, {}, "ForkDirections: 2", [RFD, RFD[::-1]]),
        ({"sortseq.bg": rows(RATIO)}, {}, SORTED, RATIO),
        ({"ctrl.bg": rows(RATIO)}, {"assay": "sort-seq"}, SORTED, RATIO),
        ({"sortseq.csv": text(log2_ratio=np.log2(RATIO))}, {}, SORTED, RATIO),
        ({"sortseq.csv": text(count_g2=[9, 9, 9], ratio=RATIO)}, {}, SORTED, RATIO),
        ({"MFA.bg": rows([1.5, 0, 1.25])}, {}, GROWING, [1.5, np.nan, 1.25]),
        ({"wt_G2.bg": rows([40, 40, 80]), "wt_S.bg": rows([40, 120, 160])}, {}, SORTED, COUNTED),
        ({"a.csv": text(count_s=[40, 120, 9], count_g2=[40, 40, 1])}, {}, SORTED, [0.5, 1.5, np.nan]),
        ({"a.csv": text(exponential=[40, 120, 160], stationary=[40, 40, 80])}, {}, GROWING, COUNTED),
        ({"a.csv": text(a=[40, 120, 160], b=[40, 40, 80])}, {"control": "b", "assay": "sort-seq"}, SORTED, COUNTED),
        ({"a.csv": text(trep_min=MINUTES, trep_err_min=[1, 50, 2])}, {}, MEDIANS, [20.5, np.nan, 40]),
        ({"a.csv": text(mean_time=MINUTES, sd=[1, 2, 50])}, {}, MEANS, [20.5, 31, np.nan]),
        ({"a.csv": text(**{"Trep (h)": [0.5, 1, 2]})}, {}, MEDIANS, [30, 60, 120]),
        ({"trep.bg": rows([20.5, 0, 31])}, {}, MEDIANS, [20.5, np.nan, 31]),
        ({"trep.bg": rows(MINUTES)}, {"assay": "mean-time"}, MEANS, MINUTES),
        ({"wt-s2.bg": rows(LATE), "wt-s1.bg": rows(7 * EARLY)}, {}, "RepliSeq: 2", TWO),
        ({"GSM12_wt_L.bg": rows(LATE), "GSM13_wt_E.bg": rows(EARLY)}, {}, "RepliSeq: 2", TWO),
        ({"ctrl_late.bg": rows(LATE), "ctrl_early.bg": rows(EARLY)}, {}, "RepliSeq: 2", TWO),
        ({"a.csv": text(late=LATE, early=EARLY, mid=MID)}, {}, "RepliSeq: 3", THREE),
        ({"a.xlsx": workbook(S2=table(value=LATE), S1=table(value=EARLY))}, {}, "RepliSeq: 2", TWO),
        ({"a.csv": text(G2=LATE, S1=MID, S2=MID, G1b=EARLY)}, {}, "RepliSeq: 4", np.array(THREE)[[0, 1, 1, 2]]),
        ({"a.csv": text(S0=MID, S1=EARLY * MID, S2=LATE * MID)}, {}, "RepliSeq: 2", TWO),
        ({"a.csv": text(G1=MID, S1=EARLY * MID, S2=LATE * MID)}, {}, "RepliSeq: 2", TWO),
        ({"a.csv": text(G2=MID, S1=EARLY * MID, S2=LATE * MID)}, {"control": "G2"}, "RepliSeq: 2", TWO),
        ({"f10.bg": rows(LATE), "f8.bg": rows(EARLY), "f9.bg": rows(MID)}, {"assay": "repli-seq"}, "RepliSeq", THREE),
        ({"repliseq.csv": text(F2=LATE, F1=EARLY)}, {}, "RepliSeq: 2", TWO),
        ({"repliseq.bg": rows(np.log2(EARLY / LATE))}, {}, "TimingScore: 1 sample from -", np.log2(EARLY / LATE)),
        (
            {"a.csv": text(**{"log2(L/E)": np.log2(LATE / EARLY)})},
            {},
            "TimingScore: 1 sample from 2",
            np.log2(LATE / EARLY),
        ),
    ],
)
def test_each_kind_is_told_and_converted(read_files, files, options, kind, values):
    data = read_files(files, **options)["chr4"]
    assert repr(data).startswith(f"<{kind}") and data.culture and not data.circular
    assert_allclose(data.measured, np.atleast_2d(values))
    assert data.x.tolist() == [0.5, 1.5, 2.5]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"wt.bg": rows(RFD)}, "one profile.*--assay.*--times"),
        ({"wt_S.bg": rows([40, 70])}, "read counts.*--control.*--assay"),
        ({"wt_a.bg": rows([40, 70]), "wt_G2.bg": rows([50, 51])}, "read counts.*--assay"),
        ({"sortseq.bg": rows([40, 70])}, "has no control.*--control"),
        ({"sortseq.bg": rows(RFD)}, "logarithms"),
        ({"sortseq.csv": text(wt=RATIO, rif1=RATIO)}, '"wt"; "rif1".*--select "wt"'),
        ({"okseq_forward.bg": rows([0.1, 0.5])}, "one strand"),
        ({"rfd.bg": rows([-50, 75])}, "from −1 to 1"),
        ({"a.csv": text(replication_time=MINUTES)}, "means or medians.*--assay"),
        ({"trep.bg": rows([0.2, 0.7])}, "should hold minutes"),
        ({"wt_S1.bg": rows(EARLY)}, "one fraction"),
        ({"repliseq.bg": rows(EARLY)}, "one fraction"),
        ({"a.csv": text(wt_E=EARLY, wt_L=LATE, mut_E=EARLY, mut_L=LATE)}, "not labelled as replicates.*--select"),
        ({"repliseq.csv": text(rep1=EARLY, rep2=2 * EARLY)}, "too alike"),
        ({"a.csv": text(S1=EARLY, S3=LATE)}, "do not cover S phase"),
        ({"a.csv": text(S1=EARLY, S2=LATE, G2=MID)}, "last fraction or a control"),
        ({"a.csv": text(S1=EARLY, S2=2 * EARLY)}, "too alike"),
        ({"early.bg": rows([1.1, 1.3]), "late.bg": rows([1.9, 1.7])}, "too flat.*--times"),
    ],
)
def test_what_is_unclear_is_described_and_asked_about(write, inspect, files, message):
    paths = [write(content, name) for name, content in files.items()]
    with pytest.raises(ValueError, match=f"^{paths[0].name}.*{message}") as refusal:
        read(paths)
    assert str(refusal.value) in inspect(*paths)


@pytest.mark.parametrize(
    ("files", "options", "message"),
    [
        ({"rfd.bg": rows(RFD) + rows([0.1])}, {}, "rfd.bg, line 4: this place on chr4 .* on line 1"),
        ({"rfd.bg": rows([*RFD, -3.4e38])}, {}, "rfd.bg, line 4: .* no measurement"),
        ({"rfd.bg": rows(RFD)}, {"values": "copies"}, "values= .* is for a time course"),
        ({"rfd.bg": rows(RFD)}, {"assay": "directions", "times": [5]}, "times= .* is for a time course"),
        ({"rfd.bg": rows(RFD), "G1.bg": rows([5, 6, 7])}, {}, "G1.bg is named like a control"),
        ({"rfd.bg": rows(RFD)}, {"assay": "okseq"}, "assay must be"),
        ({"rfd.bg": rows(RFD)}, {"circular": "yes"}, "circular must be"),
        ({"rfd.bg": rows([0.5, "NA", "NA"])}, {"assay": "directions"}, "two bins"),
        ({"s1.bg": rows(EARLY), "s2.bg": rows(-LATE)}, {}, "s2.bg, line 1: a read count cannot be"),
        ({"s1.bg": rows([1, 3] * 50), "s2.bg": rows([3, 1] * 10)}, {}, "s2.bg, line 20: .* cut short"),
        ({"a.bg": rows([1.1, 1.2]), "b.bg": rows([1.7, 1.9])}, {}, "a.bg: its name holds no time.*--times"),
        ({"f.csv": FIBRES[:-3]}, {}, "f.csv, line 4: expected G or N for each of the 2"),
        ({"f.csv": "1,10\nA,N\n"}, {}, "f.csv: No fibre has both"),
    ],
)
def test_faults_are_named(read_files, files, options, message):
    with pytest.raises(ValueError, match=message):
        read_files(files, **options)


def test_times_make_a_time_course_of_any_names(read_files):
    data = read_files({"early.bg": rows([1.1, 1.3]), "late.bg": rows([1.9, 1.7])}, times=[20, 40], circular=True)
    assert isinstance(data["chr4"], kjma.TimeCourse) and data["chr4"].circular


def test_zeros_are_gaps_only_when_too_common(read_files):
    values = np.random.default_rng(0).uniform(-1, 1, 500).round(1)
    assert_array_equal(read_files({"rfd.bg": rows(values)})["chr4"].measured[0], values)
    values[:200] = 0
    data = read_files({"rfd.bg": rows(values)})
    assert_array_equal(np.isnan(data["chr4"].measured[0]), values == 0)
    assert "exactly 0" in notes(data)


def test_repli_seq_has_one_scale_and_neither_gaps_nor_spikes(read_files):
    early, late = [4, 3, 0, 90], [0, 1, 0.1, 90]
    files = {"s1.bg": rows(early) + rows([1, 0.5, 1.5], "chr5"), "s2.bg": rows(late) + rows([3, 3.5, 2.5], "chr5")}
    data = read_files(files)
    assert_allclose(data["chr4"].measured, [[2, 1.5, np.nan, np.nan], [0.25, 0.5, np.nan, np.nan]])
    assert_allclose(data["chr5"].measured[1], [1.5, 1.75, 1.25])


def test_a_file_for_each_chromosome_is_one_experiment(read_files):
    data = read_files({"rfd_chr4.bg": rows(RFD), "rfd_chr5.bg": rows(RFD, "chr5")})
    assert list(map(type, data.values())) == [kjma.ForkDirections] * 2


@pytest.mark.parametrize(("ends", "circle"), [((2, 2), True), ((1, 1), False), ((2, 1.7), False)])
def test_marker_frequency_shows_a_circle(write, inspect, ends, circle):
    ratio = np.interp(np.arange(200), [0, 100, 199], [ends[0], 3 - ends[0], ends[1]])
    path = write(rows(ratio) + rows([1.2, 1.3, 1.1], "plasmid") + rows([1.5], "speck"), "mfa.bg")
    assert {name: one.circular for name, one in read(path).items()} == {"chr4": circle, "plasmid": circle}
    assert read(path, circular=not circle)["chr4"].circular is not circle
    assert not read(path, assay="sort-seq")["chr4"].circular
    assert "are linear, as stated" in inspect(path, "--linear") and "Left out speck" in inspect(path)


def test_their_values_are_listed_as_they_stand(write, inspect):
    printed = inspect(write(rows([40, 0]), "wt_S.bed"), write(rows([50, "NA"]), "wt_G2.bed.gz"), "--table")
    assert printed.replace("\t", " ").splitlines() == [
        "chrom start end sample value",
        *("chr4 0 1000 wt_S 40", "chr4 1000 2000 wt_S 0", "chr4 0 1000 wt_G2 50"),
    ]


def test_fibres(write, inspect):
    path = write("Combing\r" + FIBRES, "f.csv")
    ((name, fibres),) = read(path).items()
    assert name == "fibres" and fibres.culture
    assert [own.tolist() for own in fibres.lengths] == [[10, 5, 25], [15, 45]]
    assert [own.tolist() for own in fibres.replicated] == [[False, True, False], [True, False]]
    assert "2 eyes and 3 holes in 100 kb, of which 20.0%" in inspect(path)
