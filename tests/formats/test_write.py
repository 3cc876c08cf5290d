import numpy as np
import pybigtools
import pytest
import xarray as xr

from kjma_widgets.assays.binning import chromosome_lengths
from kjma_widgets.formats.atomic import replacing
from kjma_widgets.formats.bedgraph import write_bedgraph
from kjma_widgets.formats.bigwig import write_bigwig
from kjma_widgets.io.reading import read


def profile(values, x):
    return xr.DataArray(values, coords={"x": x}, dims="x")


def test_bedgraph_leaves_out_what_is_not_finite(tmp_path):
    tracks = {"chrII": profile([0.5, np.nan, -1 / 3], [0.1, 0.3, 0.5]), "1": profile([np.inf, 2e-7], [400.5, 401.5])}
    write_bedgraph(tmp_path / "p", tracks)
    title, rows = (tmp_path / "p").read_bytes().split(b"\n", 1)
    assert title == b'track type=bedGraph name="p" visibility=full'
    assert rows == b"chrII\t0\t200\t0.5\nchrII\t400\t600\t-0.333333\n1\t401000\t402000\t2e-07\n"


@pytest.mark.parametrize(
    "bounds",
    [
        (0, 1000, 2000, 3000, 3218),
        (0, 333, 666, 999),
        (0, 300, 1300, 2300, 3300),
        (240_000_000, 240_000_025, 240_000_050),
    ],
)
def test_bins_come_back_as_they_were_read(tmp_path, bounds):
    text = "".join(f"chr4\t{bounds[k - 1]}\t{bounds[k]}\t0.{k}\n" for k in range(1, len(bounds)))
    (tmp_path / "t30.bg").write_text(text)
    data = read(tmp_path / "t30.bg", values="unreplicated")
    write_bedgraph(tmp_path / "out", {"chr4": data["chr4"].unreplicated[0]}, lengths=chromosome_lengths(data))
    assert (tmp_path / "out").read_text().partition("\n")[2] == text


@pytest.mark.parametrize(
    ("name", "track", "message"),
    [
        ("chr 2", profile([1, 2], [0.5, 1.5]), "without spaces"),
        ("chr2", profile([1, 2, 3], [0.5, 1.5, 4.5]), "even steps"),
        ("chr2", xr.DataArray([1, 2], dims="x"), "coordinate x"),
    ],
)
@pytest.mark.parametrize("write", [write_bedgraph, write_bigwig])
def test_a_failed_write_leaves_the_earlier_file(tmp_path, write, name, track, message):
    path = tmp_path / "p"
    path.write_text("earlier")
    with pytest.raises(ValueError, match=message):
        write(path, {"chr1": profile([1, 2], [0.5, 1.5]), name: track})
    assert path.read_text() == "earlier"
    assert list(tmp_path.iterdir()) == [path]


def test_bigwig_holds_what_bedgraph_does(tmp_path):
    x = [0.5, 1.5, 2.5, 3.5]
    tracks = {"chr2": profile([0.9, np.nan, 0.123456, 0.3], x), "chr10": profile([1e-7, 0.7, 0.7, np.inf], x)}
    write_bigwig(tmp_path / "t30.anything", tracks, lengths={"chr2": 3218})
    write_bedgraph(tmp_path / "t30.bg", tracks, lengths={"chr2": 3218})
    with (tmp_path / "t30.anything").open("rb") as file:
        assert list(pybigtools.open(file).chroms().items()) == [("chr10", 4000), ("chr2", 3218)]
    binary, text = (read(tmp_path / name, values="unreplicated") for name in ("t30.anything", "t30.bg"))
    assert chromosome_lengths(binary) == {"chr10": 4000, "chr2": 3218}
    for name in tracks:
        xr.testing.assert_equal(binary[name].unreplicated.sel(x=text[name].x), text[name].unreplicated)


def test_a_bigwig_that_is_cut_short_or_would_be_empty_is_refused(tmp_path):
    path = tmp_path / "t30.bw"
    with pytest.raises(ValueError, match="at least one finite value"):
        write_bigwig(path, {"chr1": profile([np.nan, np.nan], [0.5, 1.5])})
    write_bigwig(path, {"chr1": profile([1.25, 1.5], [0.5, 1.5])})
    whole = path.read_bytes()
    size = int.from_bytes(whole[24:32], "little") + 48 + 4 + 24  # Where the index gives the first block's size.
    wild = whole[:size] + (2**62).to_bytes(8, "little") + whole[size + 8 :]
    for content in whole[:100], whole[:-1], whole[:100] + whole[:4], wild:
        path.write_bytes(content)
        with pytest.raises(ValueError, match=r"t30\.bw is a bigWig file that is cut short"):
            read(path)


def test_a_file_is_replaced_only_at_the_end_and_with_normal_permissions(tmp_path):
    path = tmp_path / "p"
    path.write_text("earlier")
    mode = path.stat().st_mode
    with replacing(path) as temporary:
        temporary.write_text("later")
        assert path.read_text() == "earlier"
    assert (path.read_text(), path.stat().st_mode, list(tmp_path.iterdir())) == ("later", mode, [path])


def test_a_place_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "taken").touch()
    for path, message in [(tmp_path, "is a folder"), (tmp_path / "taken" / "p", "Cannot write .*taken")]:
        with pytest.raises(ValueError, match=message), replacing(path):
            pass
