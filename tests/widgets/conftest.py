import lab_harness
import pytest


@pytest.fixture(scope="module")
def lab_and_browser(tmp_path_factory):
    if not lab_harness.find_browser():
        pytest.skip(lab_harness.NO_BROWSER)
    with lab_harness.serve(tmp_path_factory.mktemp("lab")) as server, lab_harness.chromium() as browser:
        yield browser, server


@pytest.fixture
def lab(lab_and_browser, tmp_path):
    """A browser tab on JupyterLab. The test fails on any error in the page, the kernel or the workbench."""
    tab = lab_harness.Lab(*lab_and_browser)
    yield tab
    tab.page.screenshot(path=tmp_path / "last.png")
    tab.close()
    assert not tab.faults, "\n".join(tab.faults)
