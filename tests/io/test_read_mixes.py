"""Several experiments on one genome."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sample_files import notes, rows
from test_read_others import EARLY, FIBRES, LATE, RATIO, RFD

import kjma_widgets as kjma
from kjma_widgets.assays.binning import chromosome_lengths, coarsened, cut
from kjma_widgets.assays.joint import chromosome_of
from kjma_widgets.io.reading import read

FILES = {
    "t20.bg": rows([1.1, 1.2, 1.3]) + rows([1.1, 1.2], "chr5"),
    "t40.bg": rows([1.7, 1.8, 1.9]) + rows([1.6, 1.9], "chr5"),
    "okseq.bg": rows(RFD * 2, "chrIV", 500).replace("3000", "2900"),
    "nanopore_rfd.bg": rows(RFD[::-1], "4") + rows([-1, 1], "5"),
    "wt_S.bg": rows([40, 120, 160]),
    "wt_G2.bg": rows([40, 40, 80]),
    "rs_S0.bg": rows([2, 2, 2]),
    "rs_S1.bg": rows(EARLY),
    "rs_S2.bg": rows(LATE),
    "fibres.csv": FIBRES,
}
KINDS = [kjma.TimeCourse, kjma.ForkDirections, kjma.ForkDirections, kjma.CopyNumber, kjma.RepliSeq, kjma.Fibres]


@pytest.fixture
def paths(write):
    return [write(content, name) for name, content in FILES.items()]


def test_every_chromosome_has_every_part_on_its_own_bins(paths):
    data = read(paths)
    assert list(data) == ["chr4", "chr5"]
    assert all(list(map(type, one.parts)) == KINDS for one in data.values())
    course, nanopore, okseq, copies, fractions, _ = data["chr4"].parts
    assert_array_equal(course.measured, read(paths[:2])["chr4"].measured)
    assert_allclose(
        [nanopore.measured[0], copies.measured[0], fractions.measured[0]], [RFD[::-1], [0.5, 1.5, 1], EARLY / 2]
    )
    absent = data["chr5"].parts[2]
    assert okseq.x[1] == 0.75 and absent.x.tolist() == [0.25, 0.75, 1.25, 1.75] and absent.measured.isnull().all()
    assert chromosome_lengths(data) == {"chr4": 2900}
    assert "okseq.bg has nothing on chr5" in notes(data)


def test_data_keep_the_name_of_their_chromosome(paths):
    one = read(paths)["chr5"]
    assert list(map(chromosome_of, one.parts)) == ["chr5"] * 5 + [""]
    for same in cut(one, slice(0, 2)), coarsened(one, 2), kjma.Joint(one.parts[::-1]), read(paths[:2])["chr5"]:
        assert chromosome_of(same) == "chr5"


def test_the_order_of_the_files_changes_only_the_spelling(paths):
    one, other = read(paths), read([paths[3], *paths[:3:-1], *paths[2::-1]])
    assert list(other) == ["4", "5"]
    for a, b in zip(one.values(), other.values(), strict=True):
        assert all(p.measured.equals(q.measured) for p, q in zip(a.parts, b.parts, strict=True))


def test_inspect_describes_and_lists_each(paths, inspect):
    said = inspect(*paths)
    assert said.startswith("6 experiments on 2 chromosome(s)") and said.count("Fork directionality: 1 sample") == 2
    labels = {line.split("\t")[3] for line in inspect(*paths, "--table").splitlines()[1:]}
    assert labels == {"20", "40", "okseq", "nanopore_rfd", "wt_S", "wt_G2", "rs_S0", "rs_S1", "rs_S2"}


def test_options_go_to_the_files_that_need_them(paths, write):
    unnamed = [write(FILES["t20.bg"], "a.bg"), write(FILES["t40.bg"], "b.bg")]
    data = read([paths[2], *unnamed], times=[5, 9], values="copies", circular=True)["chrIV"]
    assert data.parts[0].times.tolist() == [5, 9] and all(part.circular for part in data.parts)
    data = read([*paths[:3], write(rows(RATIO), "c.bg")], assay="marker-frequency")["chr4"]
    assert list(map(type, data.parts)) == [kjma.TimeCourse, kjma.ForkDirections, kjma.CopyNumber]


def test_a_mix_is_never_guessed_at(paths, write):
    for files, options, message in [
        ([paths[2], write(rows(RATIO), "c.bg")], {}, "^c.bg: .*--assay"),
        ([*paths[:3], write(rows(RATIO), "c.bg")], {}, "^c.bg: its name holds no time"),
        (paths[:3], {"assay": "sort-seq"}, "hold a time course, fork directionality.*sample sheet"),
        ([*paths[:2], write(rows(RFD, "chr21"), "rfd.bg")], {}, "must share chromosomes"),
        ([write(rows(RFD, c) + rows(RFD, "chrM"), f"rfd_{c}.bg") for c in "ab"], {}, "must share chromosomes"),
    ]:
        with pytest.raises(ValueError, match=message):
            read(files, **options)


def test_a_sheet_states_a_whole_mix(paths, write):
    for name, own in zip("abcdefg", ["t20", "t40", "okseq", "wt_S", "wt_G2", "rs_S1", "rs_S2"], strict=True):
        write(FILES[f"{own}.bg"], f"{name}.bg")
    sheet = (
        "file,assay,time,control\nf.bg,Repli-seq,,\ng.bg,repli-seq,,\nd.bg,marker frequency,,e.bg\nc.bg,directions,,\n"
        "a.bg,time-course,20,\nb.bg,,40,\nfibres.csv,fibres,,\n"
    )
    course, directions, copies, fractions, fibres = read(write(sheet, "sheet.csv"))["chr4"].parts
    assert_allclose(course.measured[0], [0.9, 0.8, 0.7])
    assert_allclose(fractions.measured, np.array([EARLY, LATE]) / 2)
    assert_allclose(copies.measured[0], [0.5, 1.5, 1])
    assert copies.cells == "growing" and len(directions.x) == 6 and len(fibres.lengths) == 2
    for old, new, message in [
        ("directions,", "okseq,", "line 5: assay must be one of"),
        ("directions,", "directions,30", 'line 5: "30" under time is for a time course'),
        ("directions,", "fibres,", "line 5: c.bg holds no combed fibres"),
    ]:
        with pytest.raises(ValueError, match=message):
            read(write(sheet.replace(old, new), "sheet.csv"))
