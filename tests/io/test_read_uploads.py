"""The workbench's way to the reader."""

from sample_files import LONG, assert_is_the_truth, csv, wide, workbook

from kjma_widgets.widgets.files import Files
from kjma_widgets.widgets.measurement.own_files import FileControls
from kjma_widgets.widgets.measurement.state import MeasureState


def test_a_workbook_and_a_sheet_with_its_files_can_be_uploaded():
    sheet = "file,column,time\ndata/all.csv,a,12.5\ndata/all.csv,b,25\ndata/all.csv,c,40\n"
    listed = [("all.csv", csv(wide("a", "b", "c")).encode()), ("sheet.csv", sheet.encode())]
    for upload in [("course.xlsx", workbook(data=LONG))], listed:
        assert_is_the_truth(Files.uploaded(upload).read(None, None).chromosomes)


def test_a_question_shows_its_box_and_the_answer_is_for_those_files_only(write):
    state = MeasureState()
    panel = FileControls(state)

    def asked():
        state.reading.wait()
        panel.refresh()
        return [box for box in (panel._select, panel._unit, panel._control) if "kjma-absent" not in box._dom_classes]

    panel._path.value = str(write(workbook(wt=LONG, rif1=LONG.assign(value=LONG.value / 2)), "both.xlsx"))
    assert asked() == [panel._select] and state.brought is None
    panel._select.value = "wt"
    panel._again.click()
    assert asked() == [panel._select]
    assert_is_the_truth(state.brought.source.chromosomes)
    assert not state.brought.source.paths  # Or the script would call read without the selection.
    panel._path.value = str(path := write(csv(LONG), "one.csv"))
    assert asked() == [] and state.brought.source.paths == (str(path),)
