"""Reloading JupyterLab's page before the notebook has been saved."""

import re
from pathlib import Path

import nbformat
from playwright.sync_api import expect

RELEASED = "import kjma_widgets as kjma\n\nbench = kjma.Workbench()\nbench"  # The first cell up to 0.1.1.
SLIDER = "import ipywidgets\nipywidgets.IntSlider(globals().setdefault('runs', []).append(1) or 40 + len(runs))"
DEAD = {"application/vnd.jupyter.widget-view+json": {"model_id": "0" * 32, "version_major": 2, "version_minor": 0}}


class FaultsButTheDead(list):
    """JupyterLab complains of the saved output's widget, whenever it gives up looking for it."""

    def append(self, fault):
        if not ("widget model not found" in fault and "renderModel" in fault):
            super().append(fault)


def test_an_earlier_releases_notebook_keeps_its_painting_and_its_widgets(lab, server):
    lab.faults = FaultsButTheDead()
    page, token = lab.page, f"?token={server['token']}"
    yesterdays = nbformat.v4.new_output("execute_result", DEAD | {"text/plain": "<Workbench>"}, execution_count=1)
    cells = [
        nbformat.v4.new_code_cell(code, outputs=outputs, metadata={"trusted": True})
        for code, outputs in [(RELEASED, [yesterdays]), (SLIDER, [])]
    ]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    saved = {"type": "notebook", "content": nbformat.v4.new_notebook(cells=cells, metadata=kernel)}
    Path(server["root_dir"], "earlier").mkdir()
    assert page.request.put(f"{server['url']}api/contents/earlier/workbench.ipynb{token}", data=saved).ok

    page.goto(f"{server['url']}lab/workspaces/earlier/tree/earlier/workbench.ipynb{token}")
    opening, slider = page.locator(".jp-CodeCell").first, page.locator(".jp-CodeCell").nth(1).locator(".widget-readout")

    def shown(run):
        """The maps, once the first cell has been run as the kernel's nth."""
        expect(opening.locator(".jp-InputPrompt")).to_have_text(f"[{run}]:")
        expect(page.locator(".kjma-paint")).to_have_count(1)
        lab.wait_for_workbench()
        return lab.images(".kjma-maps")

    fresh = shown(1)
    lab.drag((0.46, 0.3), (0.54, 0.3))
    lab.until(lambda: not set(lab.images(".kjma-maps")) & set(fresh))
    lab.run_cell(1)
    expect(slider).to_have_text("41")
    painted = lab.images(".kjma-maps")

    page.reload()
    assert shown(3) == painted
    second = page.locator(".jp-CodeCell").nth(1)
    second.scroll_into_view_if_needed()
    expect(second.locator(".jp-OutputArea")).to_contain_text(re.compile("41|model not found"))
    if not slider.count():  # See `Lab.reload`.
        page.reload()
        lab.wait_for_workbench()
        second.scroll_into_view_if_needed()
    expect(slider).to_have_text("41")
    last = int(opening.locator(".jp-InputPrompt").text_content().strip("[]:"))
    lab.run_cell(0)
    assert shown(last + 1) == painted
