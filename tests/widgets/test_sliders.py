"""The box beside every slider takes what is typed exactly, or says why not and keeps the old value."""

import re

import pytest
from controls import Shown, showing
from driving import workbench

import kjma_widgets as kjma
from kjma_widgets.widgets.controls.slider import Slider

pytestmark = pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")

RATE = kjma.examples.two_zones()[::4, ::4]
NONSENSE = "abc", "1,5", "", "nan", "inf", "1e99", "-3"


def sliders(widget):
    return [one for one in showing(widget) if isinstance(one, Slider) and not one.text.disabled]


def type_in(widget, slider):
    shown, label, share = Shown(widget), slider.handle.description, slider.text.value.endswith("%")
    start = slider.text.value
    for text in *NONSENSE, "60%", "1.25":
        before = slider.text.value, slider.handle.value
        slider.text.value = text
        if shown.errors:
            assert f"{label}: type a" in shown.errors[0] and f'not "{text}"' in shown.errors[0]
            assert (slider.text.value, slider.handle.value) == before, (label, text)
            assert not (share and text == "60%")
        else:
            wanted = {"60%": 0.6, "1.25": 0.0125} if share else {"1.25": 1.25}
            assert (slider.text.value, slider.handle.value) == (text.rstrip("%") + "%" * share, wanted[text]), label
    slider.text.value = start


@pytest.mark.parametrize(
    ("step", "routes", "count"),
    [
        ("Design", ["Raise", "Slow", "Zones/New", "Origins/Add"], 13),
        ("Watch", ["Population", "Many cells", "Clustering", "Mixture/Keep as second program"], 8),
        ("Measure", ["Time course", "Repli-seq", "Combed fibres"], 4),
        ("Infer", ["Rate", "Bands", "Exact inverse"], 11),
    ],
)
def test_every_slider_of_the_workbench(step, routes, count):
    with workbench(RATE) as bench:
        shown, seen = Shown(bench), set()
        shown.press("Measure", "Add noise", step)
        bench._state.infer.assumed.prior = kjma.AdditivePrior(1e-3, 1.5, 3, 20, 0.2, 0.5)
        for route in routes:
            if step == "Measure":
                shown["Experiment"].value = route
            else:
                shown.press(*route.split("/"))
            for slider in sliders(bench):
                if slider not in seen:
                    seen.add(slider)
                    type_in(bench, slider)
        assert len(seen) == count


@pytest.mark.parametrize(
    "make", [kjma.PriorEditor, lambda: kjma.BandPlot(name="rate", truth=kjma.forward(RATE))], ids=["prior", "band"]
)
def test_the_sliders_of_widgets_that_the_workbench_shows_only_in_part(make):
    widget = make()
    assert sliders(widget)
    for slider in sliders(widget):
        type_in(widget, slider)
    widget.close()


def test_the_farthest_values_that_can_be_typed_can_be_drawn():
    with workbench(RATE) as bench:
        shown, seen = Shown(bench), set()
        for route in "Zones/New", "Origins/Add", "Measure/Add noise", "Infer/Prior", "Exact inverse":
            shown.press(*route.split("/"))
            for slider in sliders(bench):
                if slider._beyond and slider not in seen:
                    seen.add(slider)
                    start, slider.text.value = slider.text.value, "1e-99"
                    for end in re.findall(r"from (\S+) to (\S+),", "".join(shown.errors))[:1]:
                        for slider.text.value in end:
                            assert not [error for error in shown.errors if "type a" in error or "went wrong" in error]
                    slider.text.value = start
        assert len(seen) == 9
