"""Install the package as a user would, in a fresh environment that is then made read-only, and use it there.

    python .ci/installed.py                            the wheel, built from the source distribution
    python .ci/installed.py --git --python python3.13  the last commit, by pip from a git+file:// URL
    python .ci/installed.py --thorough                 compiling all, with bands and a fit in the browser: minutes more

It runs in the development environment, which supplies uv and Playwright. The fresh one holds only what is declared.
"""

import argparse
import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import platformdirs
from playwright.sync_api import expect

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tests" / "widgets"))

import lab_harness  # noqa: E402

OWN = shutil.ignore_patterns("cones.*", "*.tmp.*")  # The second kind are being written by a test that runs meanwhile.
UV = sys.executable, "-m", "uv", "--quiet"
# Root may write anywhere, unless it gives up that right.
UNPRIVILEGED = ("setpriv", "--bounding-set=-dac_override", "--inh-caps=-all") if os.geteuid() == 0 else ()


def run(*command: str | Path) -> None:
    subprocess.run(command, check=True)


@contextmanager
def step(name: str) -> Iterator[None]:
    start = time.monotonic()
    yield
    print(f"ok: {name} ({time.monotonic() - start:.0f} s)", flush=True)


def install(folder: Path, python: str, git: bool, extras: str) -> Path:
    """Returns the environment."""
    venv = folder / "venv"
    if git:
        run(python, "-m", "venv", venv)
        run(venv / "bin/pip", "install", "--quiet", "--no-compile", f"kjma-widgets{extras} @ git+{ROOT.as_uri()}")
    else:
        run(*UV, "build", "--out-dir", folder / "dist", ROOT)
        run(*UV, "venv", "--python", python, venv)
        (wheel,) = folder.glob("dist/*.whl")
        run(*UV, "pip", "install", "--python", venv, "--link-mode=copy", f"{wheel}{extras}")
    return venv


def check_contents(package: Path) -> None:
    def files(folder: Path) -> set[str]:
        found = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
        return {path.as_posix() for path in found if "__pycache__" not in path.parts and path.name[0] != "."}

    expected = files(ROOT / "kjma_widgets") | {f"notebooks/{path.name}" for path in ROOT.glob("notebooks/*.ipynb")}
    expected.remove("cli/_start.py")  # It is installed beside the package.
    assert "py.typed" in expected
    assert files(package) == expected, f"Missing or left over: {sorted(files(package) ^ expected)}"


class User:
    """Someone with an empty home folder, none of our settings, and no right to write in the environment."""

    def __init__(self, folder: Path, venv: Path) -> None:
        self.home = folder / "home"
        self.home.mkdir()
        self.env = {"HOME": str(self.home), "PATH": f"{venv}/bin:/usr/bin:/bin", "LANG": "C.UTF-8"}
        self.env["PYTHONPYCACHEPREFIX"] = str(folder / "bytecode")  # Or each process would parse the libraries anew.

    def run(self, *command: str | Path) -> subprocess.CompletedProcess[str]:
        return subprocess.run([*UNPRIVILEGED, *command], cwd=self.home, env=self.env, capture_output=True, text=True)

    def kjma(self, arguments: str) -> None:
        done = self.run("kjma", *arguments.split())
        assert done.returncode == 0, done.stdout + done.stderr

    @contextmanager
    def serve(self, command: str) -> Iterator[str]:
        """Yields the address that the server prints."""
        log = self.home / f"{command}.log"
        with log.open("w") as file:
            server = subprocess.Popen(
                [*UNPRIVILEGED, "kjma", command, "--no-browser"],
                cwd=self.home,
                env=self.env,
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
            )
        try:
            deadline = time.monotonic() + lab_harness.PATIENCE
            while not (address := re.search(r"(http://localhost:\d+/\S*token=\w+)\s", log.read_text())):
                assert server.poll() is None and time.monotonic() < deadline, log.read_text()
                time.sleep(0.1)
            yield address[1]
        finally:
            server.terminate()
            server.wait(60)


def lend_kernels(user: User, package: Path) -> None:
    """Those that the tests have compiled, apart from a few that the user must compile and keep.

    Numba files them under the name and the hash of their folder. Any that it does not find, it compiles.
    """

    def filed(folder: Path) -> str:
        return f"{folder.name}_{hashlib.sha1(str(folder).encode()).hexdigest()}"

    cache = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir(), "kjma-widgets")
    for folder in (path.parent for path in package.glob("*/**/__init__.py")):
        for compiled in cache.glob(f"*/{filed(ROOT / 'kjma_widgets' / folder.relative_to(package))}"):
            shutil.copytree(
                compiled, user.home / ".cache/kjma-widgets" / compiled.parent.name / filed(folder), ignore=OWN
            )


def main_job(user: User, thorough: bool) -> None:
    user.kjma("simulate --out sim --chromosomes 1 --kb 60 --cells 500")
    user.kjma(f"invert sim/simulated_time-course.tsv --out fit --v 2 --bigwig --draws {40 if thorough else 0}")
    tracks = (user.home / name / "polarity.bedgraph" for name in ("sim/truth", "fit"))
    truth, found = (np.loadtxt(track, usecols=3, skiprows=1) for track in tracks)
    assert np.corrcoef(truth, found)[0, 1] > 0.9
    assert "data:image/png" in (user.home / "fit/report.html").read_text(encoding="utf-8")


def workbench(user: User, command: str, thorough: bool) -> None:
    with user.serve(command) as address, lab_harness.chromium() as browser:
        tab = lab_harness.Lab(browser, {"opens": address})
        tab.open_tutorial()
        maps = tab.images(".kjma-maps")
        tab.drag((0.46, 0.3), (0.54, 0.3))
        tab.until(lambda: not set(tab.images(".kjma-maps")) & set(maps))
        if thorough:
            for text in "Measure", "Add noise", "Infer", "Fit":
                tab.button(text).click()
            expect(tab.page.locator(".kjma-infer .kjma-stack")).to_contain_text("Grey marks")
        tab.close()
        assert not tab.faults, "\n".join(tab.faults)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--git", action="store_true")
    parser.add_argument("--python", default=sys.executable)
    parser.add_argument("--thorough", action="store_true")
    args = parser.parse_args()
    if not lab_harness.find_browser():
        sys.exit(f"This {lab_harness.NO_BROWSER}.")

    with tempfile.TemporaryDirectory(prefix="kjma-installed-") as name:
        folder = Path(name)
        with step("install"):
            venv = install(folder, args.python, args.git, "[app]" * args.thorough)
            (package,) = venv.glob("lib/*/site-packages/kjma_widgets")
            if not args.git:  # The last commit may differ from the files here.
                check_contents(package)
        run("chmod", "-R", "a-w", venv)
        user, before = User(folder, venv), set(venv.rglob("*"))
        if not args.thorough:
            lend_kernels(user, package)
        assert "Permission denied" in user.run("touch", package / "probe").stderr

        with step("kjma simulate and kjma invert"):
            main_job(user, args.thorough)
        for command in ("lab", "app") if args.thorough else ("lab",):
            with step(f"the workbench in kjma {command}"):
                workbench(user, command, args.thorough)

        copies = list(user.home.glob("kjma-tutorials/*.ipynb"))
        assert {path.name for path in copies} == {path.name for path in package.glob("notebooks/*")}
        assert all(path.stat().st_mode & 0o200 for path in copies), "The tutorials cannot be edited."
        assert any(user.home.rglob("cones.*.nbc")), "No kernel was kept."
        assert set(venv.rglob("*")) == before


if __name__ == "__main__":
    main()
