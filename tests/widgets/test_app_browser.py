"""`kjma app` as a class would use it: the real command, and Chromium."""

import asyncio
import os
import re
import shlex
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlsplit
from urllib.request import url2pathname

import jinja2
import lab_harness
import psutil
import pytest
from playwright.sync_api import expect
from small_genome import run_once
from time_course_files import write_wigs

from kjma_widgets.cli import app as app_command

# While the file is there, a kernel is abandoned after 2 s. That is too short a time for a page to load in.
HURRIED = """
import os
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager

class Manager(AsyncMappingKernelManager):
    async def cull_kernels(self):
        self.cull_idle_timeout = 2 if os.path.exists("hurry") else 3600
        await super().cull_kernels()
"""
# Asks a kernel to run code and then to describe itself, and gives the replies up to the second one's.
ASK = """([address, code]) => new Promise((resolve) => {
    const replies = [], socket = (window.socket = new WebSocket(address));
    socket.onopen = () => ["execute_request", "kernel_info_request"].forEach((type) => socket.send(JSON.stringify({
        header: { msg_id: type, msg_type: type, session: "test", username: "", version: "5.3" },
        channel: "shell", parent_header: {}, metadata: {}, content: { code, silent: false },
    })));
    socket.onmessage = ({ data }) => {
        const message = JSON.parse(data);
        if (message.channel === "shell") replies.push(message.header.msg_type);
        if (replies.includes("kernel_info_reply")) resolve(replies);
    };
})"""


@contextmanager
def serve(folder, *words):
    """Run the command in `folder`. Yields its process, the address that it prints, and what it gives the browser."""
    log, opened = folder / "server.log", folder / "opened"
    (folder / "voila.py").write_text("c.VoilaConfiguration.strip_sources = False")
    (modules := folder / "modules").mkdir()
    (modules / "hurried.py").write_text(HURRIED)
    culling = ["--VoilaConfiguration.multi_kernel_manager_class=hurried.Manager", "--Manager.cull_interval=1"]
    search = os.pathsep.join(filter(None, [str(modules), os.environ.get("PYTHONPATH")]))
    note = "import pathlib, sys; pathlib.Path(sys.argv[1]).write_text(sys.argv[2])"
    browser = f"{shlex.join([sys.executable, '-c', note, str(opened)])} %s"
    homes = {f"JUPYTER_{kind}_DIR": str(folder / kind.lower()) for kind in ("CONFIG", "DATA", "RUNTIME")}
    with log.open("w") as file:
        server = subprocess.Popen(
            [Path(sys.executable).with_name("kjma"), "app", f"--Voila.browser={browser}", *culling, *words],
            cwd=folder,
            env=os.environ | homes | {"IPYTHONDIR": str(folder / "ipython"), "PYTHONPATH": search},
            stdin=subprocess.DEVNULL,
            stdout=file,
            stderr=file,
        )
    try:
        deadline = time.monotonic() + lab_harness.PATIENCE
        while not (opened.exists() and opened.read_text()):
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield server, re.search(r"http://localhost:\d+/\?token=\w{32,}", log.read_text())[0], opened.read_text()
    finally:
        server.terminate()
        try:
            server.wait(30)
        except subprocess.TimeoutExpired:
            server.kill()


def kernels(server):
    found = set()
    for child in server.children():
        with suppress(psutil.NoSuchProcess):
            found |= {child} if "ipykernel_launcher" in child.cmdline() else set()
    return found


def assert_serves_no_file(request, root, path):
    routes = ["", "files/", "api/contents/", "voila/api/contents/", "voila/api/themes/", "voila/templates/kjma/static/"]
    for route in routes + [f"voila/{name}/" for name in ("files", "render", "tree", "static", "labextensions")]:
        for name in path.name, str(path), "..%2F" * 12 + str(path)[1:], "workbench.ipynb", "open.html":
            assert not request.get(root + route + name).ok, route + name


def test_only_those_with_the_token_get_a_workbench_each_and_reach_no_code_or_files(tmp_path):
    if not lab_harness.find_browser():
        pytest.skip(lab_harness.NO_BROWSER)
    with serve(tmp_path) as (server, address, opened), lab_harness.chromium() as browser:
        root, process = address.partition("?")[0], psutil.Process(server.pid)
        listening = {link.laddr.ip for link in process.net_connections() if link.status == psutil.CONN_LISTEN}
        assert listening and listening <= {"127.0.0.1", "::1"}

        stranger = browser.new_page()
        for guess in root, f"{root}?token=wrong":
            stranger.goto(guess)
            assert urlsplit(stranger.url).path == "/login"
        assert not kernels(process)

        app, asked = lab_harness.Lab(browser, None), []
        page = app.page
        page.on("request", lambda request: asked.append(request.url))
        page.goto(opened)
        app.wait_for_workbench()
        page.screenshot(path=tmp_path / "design.png")
        expect(page.locator(".kjma")).to_be_in_viewport(ratio=1)
        assert "chdir" not in page.content() and not app.button("Show code").is_visible()

        maps = app.images(".kjma-maps")
        app.drag((0.46, 0.3), (0.54, 0.3))
        app.until(lambda: not set(app.images(".kjma-maps")) & set(maps))
        for text in "Measure", "Add noise", "Infer", "Fit":
            app.button(text).click()
        expect(page.locator(".kjma-infer .kjma-stack")).to_contain_text("Grey marks")
        page.screenshot(path=tmp_path / "fit.png")

        paths = write_wigs(tmp_path)
        paths[0].write_text(f"# {'padding ' * 120}\n" * 12_500 + paths[0].read_text())  # 12 MB
        for text in "Measure", "Your files":
            app.button(text).click()
        with page.expect_file_chooser() as choosing:
            page.locator(".kjma-measure .widget-upload").click()
        choosing.value.set_files(paths)
        app.until(lambda: [path.count("M") for path in app.curves(".kjma-measure")] == [101] * 4)

        assert not [url for url in asked if not url.startswith((root, opened, "blob:", "data:"))]
        assert_serves_no_file(page.request, root, paths[1])

        # A second student, whose page is a bare socket.
        (first,) = kernels(process)
        identity = re.search(r'"kernelId": "(.*?)"', stranger.request.get(address).text())[1]
        (second,) = kernels(process) - {first}
        folders = [Path(kernel.cwd()) for kernel in (first, second)]
        assert len({*folders, tmp_path}) == 3 and not any(any(folder.iterdir()) for folder in folders)
        socket = f"ws{root.removeprefix('http')}api/kernels/{identity}/channels?session_id=test"
        assert stranger.evaluate(ASK, [socket, "open('ran', 'w')"]) == ["kernel_info_reply"]
        assert not any(folders[1].iterdir())

        page.reload()
        app.wait_for_workbench()
        app.until(lambda: first not in kernels(process) and not folders[0].exists())
        (third,) = kernels(process) - {second}

        # Idle pages keep their kernels. One that vanishes has the whole time to come back in.
        (tmp_path / "hurry").touch()
        page.wait_for_timeout(3500)
        assert kernels(process) == {second, third}
        vanished = time.monotonic()
        stranger.close()
        app.until(lambda: kernels(process) == {third} and not folders[1].exists())
        assert time.monotonic() - vanished > 2
        (tmp_path / "hurry").unlink()

        assert not app.faults + page.locator(".kjma-error").all_text_contents()
        page.context.new_cdp_session(page).send("Page.close")  # As a tab closes. Playwright would end its context too.
        assert not psutil.wait_procs([third], lab_harness.PATIENCE)[1]
        assert "403 POST" not in (tmp_path / "server.log").read_text()

        server.send_signal(signal.SIGINT)
        assert server.wait(60) == 0
        assert not Path(url2pathname(urlsplit(opened).path)).exists()


def test_a_folder_of_results_is_explored_with_no_way_to_other_files(tmp_path):
    if not lab_harness.find_browser():
        pytest.skip(lab_harness.NO_BROWSER)
    run_once(tmp_path)
    with serve(tmp_path, "out", "out/trep.bedgraph") as (_, _, opened), lab_harness.chromium() as browser:
        app = lab_harness.Lab(browser, None)
        app.page.goto(opened)
        expect(app.page.locator(".kjma-tracks")).to_contain_text("trep.bedgraph")
        app.button("Overlay").click()
        expect(app.page.get_by_text("Upload a track")).to_be_visible()
        assert not app.page.get_by_label("Or a file").is_visible() and not app.faults


def test_the_app_outlives_a_change_in_voila(tmp_path):
    page = next(app_command._TEMPLATES.rglob("index.html.j2")).read_text(encoding="utf-8")
    changed = jinja2.DictLoader({"voila/templates/lab/index.html.j2": "{% block renamed %}Its own page{% endblock %}"})
    assert jinja2.Environment(loader=changed).from_string(page).render() == "Its own page"
    said = []
    app_command._open_browser(SimpleNamespace(log=SimpleNamespace(warning=said.append)), tmp_path)
    assert "Open the address above" in said[0]


@pytest.mark.parametrize("option", ["--port=soon", "notes.ipynb"])
def test_a_bad_option_is_explained(option, tmp_path):
    command = [Path(sys.executable).with_name("kjma"), "app", "--no-browser", option]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=lab_harness.PATIENCE)
    assert done.returncode == 2 and option.rpartition("=")[2] in done.stderr and "Traceback" not in done.stderr


def test_ctrl_c_stops_the_server_between_its_tasks_and_not_within_one():
    async def end_a_kernel():
        signal.raise_signal(signal.SIGINT)
        return "ended"

    before, loop = signal.signal(signal.SIGINT, signal.default_int_handler), asyncio.new_event_loop()
    try:
        with app_command._stopped_by_ctrl_c(loop), suppress(KeyboardInterrupt):
            task = loop.create_task(end_a_kernel())
            loop.run_forever()
        assert task.exception() is None and task.result() == "ended"
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
        loop.close()
