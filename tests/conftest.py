import os
from pathlib import Path

import pulse  # noqa: F401  Registered throughout, so that no test depends on which others were collected.
import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of public data sets that the setting KJMA_DATA names."""
    folder = os.environ.get("KJMA_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs the public data sets: set KJMA_DATA to their folder (see docs/how-to/development.md)")
    return Path(folder)


@pytest.fixture
def no_figures(monkeypatch):
    """For tests of a folder's numbers. tests/plotting looks at the report's figures."""
    monkeypatch.setattr("kjma_widgets.plotting.report.figure", lambda *_: "data:,")
