"""`--scheduler`, on a real Dask scheduler and two worker processes on loopback."""

import json
import os
import re
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest
from distributed import Client, LocalCluster
from small_genome import contents, known_settings, write_files

from kjma_widgets.cli import main
from kjma_widgets.pipeline import analysis, invert, workers
from kjma_widgets.results import stitching

LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path):
    """A client to watch with, and the workers' processes by name."""

    def start(role, *options):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *LOCAL, "--scheduler-file", file, *options]
        started.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))
        return started[-1]

    file, started = tmp_path / "scheduler.json", []
    try:
        start("scheduler", "--port", "0")
        processes = {name: start("worker", "--name", name, "--nthreads", "1", "--no-nanny") for name in "ab"}
        with Client(scheduler_file=file, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield client, processes, json.loads(file.read_text())["address"]
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_same_files(cluster, tmp_path, monkeypatch, capsys):
    (client, processes, address), killed, over = cluster, [], threading.Event()
    files = write_files(tmp_path / "in", {"chr1": (90, 20.5), "chr2": (40, 25.5), "chr3": (30, 8.5)})
    monkeypatch.setattr(analysis, "choose_shared", known_settings)
    cuts, plan_of = stitching.cuts, invert.plan_of
    monkeypatch.setattr(invert, "plan_of", lambda draws, seed, _: plan_of(draws, seed, 12))  # A short warm-up.
    monkeypatch.setattr(stitching, "cuts", lambda data, settings: cuts(data, settings, 45))

    def kill_a_busy_worker():
        while not killed and not over.is_set():
            for worker, tasks in client.processing().items():
                if (
                    tasks
                    and not killed
                    and client.run(lambda dask_worker: len(dask_worker.state.executing), workers=[worker])[worker]
                ):
                    killed.append(client.run(os.getpid, workers=[worker])[worker])
                    next(process for process in processes.values() if process.pid == killed[0]).kill()
            time.sleep(0.02)

    command, killer = ["invert", *files, "--draws", "8", "--out"], threading.Thread(target=kill_a_busy_worker)
    assert main([*command, str(tmp_path / "local")]) == 0
    killer.start()
    try:
        assert main([*command, str(tmp_path / "cluster"), "--scheduler", address]) == 0
    finally:
        over.set()
        killer.join()
    assert killed and len(client.nthreads()) == 1 and "has 2 worker threads" in capsys.readouterr().out
    assert contents(tmp_path / "cluster") == contents(tmp_path / "local")


def test_a_cluster_without_workers_is_given_up_on(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(analysis, "choose_shared", known_settings)
    monkeypatch.setattr(workers, "_WITHOUT_WORKERS", 0.3)
    monkeypatch.setattr(workers, "_LOOKS", 0.1)
    command = ["invert", *write_files(tmp_path / "in"), "--out", str(tmp_path / "out"), "--scheduler"]
    with LocalCluster(n_workers=0, host="127.0.0.1", protocol="tcp", dashboard_address=None) as empty:
        assert main([*command, empty.scheduler_address]) == 1
    assert "has had no worker" in "".join(capsys.readouterr())


def test_the_manuals_slurm_script_runs_on_a_stand_in_for_sbatch(tmp_path, monkeypatch):
    """Each job's script is run here. It keeps the tests' own kernels, which it would otherwise compile."""
    (script,) = re.findall(
        r"```python\n(.*?)```", (Path(__file__).parents[2] / "docs/how-to/cluster.md").read_text(), re.DOTALL
    )
    commands = {
        "sbatch": 'grep -v NUMBA_CACHE_DIR "$1" >"$0.job"; cp "$1" "$0.asked"\n'
        'setsid sh "$0.job" >/dev/null 2>&1 & echo $!',
        "scancel": 'kill -- "-$1"',
        "kjma": f'exec {Path(sys.executable).with_name("kjma")} "$@" --v 2 --draws 0',
    }
    for name, text in commands.items():
        (tmp_path / name).write_text(f"#!/bin/bash\n{text}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.chdir(tmp_path)
    write_files(tmp_path / "in", {"chr1": (30, 8.5)})
    local = 'scheduler_options={"host": "127.0.0.1", "dashboard_address": None}, '
    local += 'worker_extra_args=["--host", "127.0.0.1"], cores=1'
    exec(script.replace("jobs=20", "jobs=1").replace("repliseq.tsv", "in/*").replace("cores=1", local), {})
    assert (tmp_path / "human/chr1.nc").is_file() and "NUMBA_CACHE_DIR" in (tmp_path / "sbatch.asked").read_text()


def test_no_scheduler_is_bad_input(tmp_path, monkeypatch, capsys):
    command = ["invert", *write_files(tmp_path / "in"), "--out", str(tmp_path / "out"), "--scheduler"]
    assert main([*command, "somewhere"]) == 2 and "not an address" in capsys.readouterr().err
    monkeypatch.setattr(workers, "_CONNECTING", 0.2)
    with socket.socket() as silent:  # Ours, and never listening.
        silent.bind(("127.0.0.1", 0))
        assert main([*command, f"tcp://127.0.0.1:{silent.getsockname()[1]}"]) == 2
    assert "no scheduler answers" in capsys.readouterr().err
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main([*command, "tcp://127.0.0.1:1"]) == 2 and "pip install distributed" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_worker_with_another_release_refuses():
    with pytest.raises(ValueError, match="same release"):
        workers._on_worker("0.0.1", lambda task: None)
