"""What the package declares of itself, and the files for Binder. `.ci/installed.py` tests a real installation."""

import ast
import json
import os
import re
import runpy
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from traitlets.config.loader import PyFileConfigLoader

import kjma_widgets as kjma
from kjma_widgets.cli import lab

ROOT = Path(__file__).parent.parent
BINDER = ROOT / "binder"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = "app", "arviz", "cluster"


def plain(requirement):
    return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")


def imported(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def test_all_that_the_package_and_the_notebooks_import_is_declared_with_a_lower_bound():
    sources = [path.read_text(encoding="utf-8") for path in (ROOT / "kjma_widgets").rglob("*.py")]
    for path in ROOT.glob("notebooks/*.ipynb"):
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        sources += [re.sub(r"(?m)^%.*", "", "".join(cell["source"])) for cell in cells if cell["cell_type"] == "code"]
    modules = {name for source in sources for name in imported(source)} - sys.stdlib_module_names - {"kjma_widgets"}

    required = PROJECT["dependencies"] + [line for extra in EXTRAS for line in PROJECT["optional-dependencies"][extra]]
    declared, providers = {plain(line) for line in required if ">=" in line}, packages_distributions()
    assert "numba" in modules and len(declared) == len(required)
    assert not {name for name in modules if declared.isdisjoint(map(plain, providers.get(name, ())))}


def test_the_citation_is_of_this_release():
    assert f"\nversion: {kjma.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")


def test_binder_opens_the_workbench_with_the_settings_of_kjma_lab():
    config = PyFileConfigLoader(str(BINDER / "jupyter_config.py")).load_config()
    notebook = config.LabApp.default_url.removeprefix("/lab/tree/")
    layout = json.loads((BINDER / "workspace.json").read_text())["data"]
    assert (ROOT / notebook).is_file() and layout[f"notebook:{notebook}"]["data"]["path"] == notebook
    assert config.ServerApp.kernel_websocket_connection_class == lab.CONNECTION


@pytest.mark.skipif(os.name != "posix", reason="needs bash")
def test_binder_compiles_for_no_processor_in_particular():
    target = "from numba.core.registry import cpu_target; print(cpu_target.target_context.codegen().magic_tuple()[1:])"
    done = subprocess.run(["bash", BINDER / "start", sys.executable, "-c", target], capture_output=True, text=True)
    assert done.stdout.strip() == "('generic', '')", done.stderr


@pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")
def test_binders_tour_of_the_workbench_still_finds_its_way():
    tour, bench = runpy.run_path(str(BINDER / "compile_kernels.py")), kjma.Workbench()
    tour["shorten"](bench._state)
    tour["infer"](bench._state, "Time course")
    assert isinstance(bench.fit.settings.prior, kjma.Origins) and bench.posterior.sizes["draw"] == 10
    bench.close()
