import lab_harness
import pytest


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    if not lab_harness.find_browser():
        pytest.skip(lab_harness.NO_BROWSER)
    with lab_harness.serve(tmp_path_factory.mktemp("lab")) as server:
        yield server


@pytest.fixture(scope="module")  # Playwright holds the thread's event loop, which other files need.
def browser(server):
    with lab_harness.chromium() as browser:
        yield browser


@pytest.fixture
def lab(browser, server, tmp_path):
    """A browser tab on JupyterLab. The test fails on any error in the page, the kernel or the workbench."""
    tab = lab_harness.Lab(browser, server)
    yield tab
    tab.page.screenshot(path=tmp_path / "last.png")
    tab.close()
    assert not tab.faults, "\n".join(tab.faults)
