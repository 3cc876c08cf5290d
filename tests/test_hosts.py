"""Containers, Windows, shared caches, and installations without the extras."""

import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numba
import pytest
from filelock import FileLock
from problems import model

from kjma_widgets import _host, _jit
from kjma_widgets._progress import patient_map
from kjma_widgets.cli import main, terminal

pytestmark = pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")


@pytest.mark.parametrize(
    "membership, files, cores, memory",
    [
        ("0::/", {"cpu.max": "150000 100000", "memory.max": "2000"}, 2, 2000),
        ("0::/job/step", {"job/cpu.max": "300000 100000", "job/step/cpu.max": "max 100000", "memory.max": "9"}, 3, 9),
        (
            "3:cpu,cpuacct:/a\n4:memory:/a",
            {
                "cpu,cpuacct/a/cpu.cfs_quota_us": "50",
                "cpu,cpuacct/a/cpu.cfs_period_us": "100",
                "memory/a/memory.limit_in_bytes": "7",
            },
            1,
            7,
        ),
        ("1:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100", "memory.max": "5"}, 64, 5),
    ],
)
def test_a_containers_quotas_count(membership, files, cores, memory, tmp_path, monkeypatch):
    for name, text in (files | {"own": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(_host, "_CGROUPS", tmp_path)
    monkeypatch.setattr(_host, "_MEMBERSHIP", tmp_path / "own")
    monkeypatch.setattr(_host, "_quota", _host._quota.__wrapped__)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert (_host.cores(), _host.memory()) == (cores, memory)


def test_a_wait_for_a_pool_always_has_a_timeout(monkeypatch):
    """On Windows, Ctrl-C cannot break one that has none."""
    timeouts, wait = [], threading.Condition.wait
    with ThreadPoolExecutor(1) as pool:
        pool.submit(int).result()
        monkeypatch.setattr(
            threading.Condition, "wait", lambda own, timeout=None: timeouts.append(timeout) or wait(own, timeout)
        )
        assert list(patient_map(pool, lambda a, b: time.sleep(0.1) or a + b, [1, 2], [3, 4])) == [4, 6]
    assert any(timeouts) and None not in timeouts


def test_a_hint_is_quoted_for_the_systems_own_shell(monkeypatch):
    assert terminal.quoted("my sim/a_", "*") == "'my sim/a_'*"
    monkeypatch.setattr(sys, "platform", "win32")
    assert terminal.quoted(r"C:\my sim\a_", "*") == r'"C:\my sim\a_*"' and terminal.quoted(r"sim\a") == r"sim\a"


def test_the_kernels_cache_is_used_by_one_process_at_a_time(tmp_path, monkeypatch):
    monkeypatch.setattr(_jit, "_PATIENCE", 0.05)
    with FileLock(lock := str(tmp_path / "lock")), ThreadPoolExecutor(1) as pool:
        assert pool.submit(_jit._in_turn, lock, lambda: "loaded").result() is None
    assert _jit._in_turn(lock, lambda: "loaded") == "loaded"


def test_a_missing_extra_gives_its_cure_and_costs_no_draws(monkeypatch, capsys):
    for name in [name for name in sys.modules if name.startswith(("voila.", "kjma_widgets.cli.app"))]:
        monkeypatch.delitem(sys.modules, name)
    for name in "arviz", "voila":
        monkeypatch.setitem(sys.modules, name, None)
    posterior = model().sample(10, seed=0, warmup=10, progress=False)
    assert posterior.complete and "r_hat" in posterior.diagnostics()
    with pytest.raises(ValueError, match="pip install arviz"):
        posterior.to_arviz()
    assert main(["app"]) == 2 and "pip install voila" in capsys.readouterr().err


def test_arviz_loads_though_the_users_cache_cannot_be_written(tmp_path):
    (tmp_path / "cache").write_text("A file is in the way.")
    code = "from kjma_widgets.results.convergence import arviz; print(arviz().__name__)"
    settings = {
        "XDG_CACHE_HOME": str(tmp_path / "cache"),
        "NUMBA_CACHE_DIR": str(tmp_path),
        "MPLCONFIGDIR": str(tmp_path),
    }
    done = subprocess.run([sys.executable, "-c", code], env=os.environ | settings, capture_output=True, text=True)
    assert done.stdout == "arviz\n", done.stderr


def test_a_users_own_generated_function_still_compiles():
    assert numba.njit(eval("lambda x: 2 * x", {}))(3) == 6
