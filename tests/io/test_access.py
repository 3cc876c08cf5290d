"""Uploads name no other file, and a typed path means what it seems to."""

import shutil
from pathlib import Path

import h5py
import pytest
from sample_files import LONG, assert_is_the_truth, csv, wide

import kjma_widgets as kjma
from kjma_widgets.cli import main
from kjma_widgets.formats import access
from kjma_widgets.formats.atomic import write_text
from kjma_widgets.io.storage import design_file

SAVED = Path(__file__).parents[1] / "saved"


@pytest.fixture
def uploads(tmp_path, monkeypatch):
    """A folder within one that is both the home and the working folder."""
    for name in "HOME", "USERPROFILE":
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "uploads").mkdir()
    (folder / "own.csv").write_text(csv(LONG))
    (folder / "link").symlink_to(tmp_path / "private")
    return folder


def refusal(folder, call, *arguments, **options):
    with access.confined_to(folder), pytest.raises(ValueError) as caught:
        call(*arguments, **options)
    return str(caught.value)


def test_no_way_of_naming_a_file_shows_whether_it_is_there(uploads):
    private = uploads.parent / "private"
    names = [f"{start}/data.csv" for start in (private, "../private", "..\\private", "~/private", "link")]
    names += ["../priv*/*.csv", "link/*.csv", "../private/../uploads/other.csv"]
    (uploads / "other.csv").write_text(csv(LONG))

    def answers():
        for name in names:
            for sheet in f"file,assay\n{name},time-course\n", f"file,control\nown.csv,{name}\n":
                (uploads / "sheet.csv").write_text(sheet)
                yield refusal(uploads, kjma.read, uploads / "sheet.csv")
            for path in name, uploads / name:
                yield refusal(uploads, kjma.read, path)
                yield refusal(uploads, kjma.read, uploads / "own.csv", control=path)
                yield refusal(uploads, kjma.load, path)

    before = list(answers())
    private.mkdir()
    (private / "data.csv").write_text(csv(LONG))
    assert list(answers()) == before and "not among the uploaded files" in before[0]
    (uploads / "sheet.csv").write_text("file,assay\n../private/data.csv,time-course\n")
    assert_is_the_truth(kjma.read(uploads / "sheet.csv"))


def test_a_sheet_from_another_computer_finds_the_files_uploaded_with_it(uploads):
    (there := uploads.parent / "all.csv").write_text("not this one")
    (uploads / "all.csv").write_text(csv(wide("a", "b", "c")))
    (uploads / "sheet.csv").write_text(f"file,column,time\n{there},a,12.5\n~/all.csv,b,25\n../all.csv,c,40\n")
    with access.confined_to(uploads):
        assert_is_the_truth(kjma.read([uploads / "all.csv", uploads / "sheet.csv"]))


@pytest.mark.parametrize("way", ["link", "storage", "virtual"])
def test_a_saved_result_takes_no_values_from_another_file(uploads, way):
    other, path = uploads.parent / "other.nc", shutil.copyfile(SAVED / "v1-fit.nc", uploads / "fit.nc")
    with access.confined_to(uploads):
        assert isinstance(kjma.load(path), kjma.Fit)
    with h5py.File(path, "r+") as file:
        shape = file.pop("observed").shape
        if way == "link":
            file["observed"] = h5py.ExternalLink(other, "observed")
        elif way == "storage":
            file.create_dataset("observed", shape, "u1", external=other)
        else:
            (layout := h5py.VirtualLayout(shape, float))[:] = h5py.VirtualSource(str(other), "observed", shape)
            file.create_virtual_dataset("observed", layout)
    before = refusal(uploads, kjma.load, path)
    shutil.copyfile(SAVED / "v1-fit.nc", other)
    assert refusal(uploads, kjma.load, path) == before and "refers to other files" in before


def test_a_folder_of_results_may_hold_no_link_out_of_it(uploads):
    assert "link' is not among the uploaded files" in refusal(uploads, kjma.load, uploads)


def test_where_a_typed_place_puts_a_file(uploads):
    places = {" ": "a.csv", "uploads": "uploads/a.csv", "new/er/ ": "new/er/a.csv", "~/b": "b.csv", "b.": "b.csv"}
    for text, place in places.items():
        write_text(access.output_path(text, "a.csv"), text)
        assert (uploads.parent / place).read_text() == text
    assert access.output_path("mine", "design.kjma.json").name == "mine.kjma.json"
    assert access.output_path("", "../2.1-fit.nc") == uploads.parent / ".._2.1-fit.nc"
    with pytest.raises(ValueError, match=r"Call it bands\.csv"):
        access.output_path("bands.nc", "a.csv")


def test_nothing_typed_is_a_path_in_the_app(monkeypatch):
    assert access.server_files()
    monkeypatch.setenv(access.NO_SERVER_FILES, "1")
    for call in access.typed_path, lambda text: access.output_path(text, "a.csv"):
        with pytest.raises(ValueError, match="Upload and download"):
            call("a.csv")


def test_every_door_explains_an_impossible_path(uploads, capsys):
    fit, design = kjma.load(SAVED / "v1-fit.nc"), design_file.read(SAVED / "v2-design.kjma.json")
    writers = [fit.save, kjma.load(SAVED / "v1-posterior.nc").save, lambda path: design_file.write(design, path)]
    others = [kjma.load, kjma.read, access.typed_path, lambda text: access.output_path(text, "a.nc")]
    commands = [["inspect"], ["simulate", "--out"], ["invert", "x", "--out"], ["compare", "--out=x", "y"]]
    for path, words in [("~no-such-user/a", "nobody's home"), ("a\0", "a character"), ("a" * 300, "too long")]:
        for call in writers + others:
            with pytest.raises(ValueError, match=words):
                call(path)
        for command in commands:
            assert main([*command, path]) == 2 and words in capsys.readouterr().err
    for call in writers:
        with pytest.raises(ValueError, match="results/ is a folder"):
            call("results/")
    assert list(uploads.parent.iterdir()) == [uploads]
    Path("~own.csv").write_text(csv(LONG))
    assert_is_the_truth(kjma.read("~own.csv"))
