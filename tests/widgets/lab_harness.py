"""A real JupyterLab, started as `kjma lab` starts it, and a real Chromium to drive it."""

import base64
import io
import json
import os
import re
import shutil
import socket
import subprocess
import sys
import threading
import time
import uuid
from contextlib import contextmanager, suppress
from queue import SimpleQueue

import nbformat
import numpy as np
from PIL import Image
from playwright.sync_api import expect, sync_playwright

PATIENCE = 120  # Seconds. Only a failing test, or a first compilation, waits for long.
NO_BROWSER = "needs Chromium: install it (on Debian, apt install chromium), or set KJMA_BROWSER to its path"
KJMA_LAB = "import sys; from kjma_widgets.cli.lab import open_lab; sys.exit(open_lab(sys.argv[1:]))"

# JupyterLab asks every new kernel for its widgets, and one that has yet to import ipywidgets says it has none.
_PROBE = re.compile(r"No such comm( target registered: jupyter\.widget\.control|: [0-9a-f]{8}-)")
# anywidget says so on a busy machine, and frames reach the page all the same.
_LATE = "[anywidget] Failed to initialize model"

expect.set_options(timeout=PATIENCE * 1000)


def find_browser():
    names = [os.environ.get("KJMA_BROWSER"), "chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, filter(None, names))), None)


def levels(url):
    """A drawn map as shares of its colour bar, [t, x] with the earliest time first."""
    return np.array(Image.open(io.BytesIO(base64.b64decode(url.partition(",")[2]))))[::-1] / 254


@contextmanager
def serve(folder, launch=KJMA_LAB, **variables):
    """Run the server in `folder`, away from the user's own Jupyter settings. Yields what it says of itself.

    `variables` are added to its environment.
    """
    homes = {f"JUPYTER_{kind}_DIR": str(folder / kind.lower()) for kind in ("CONFIG", "DATA", "RUNTIME")}
    log = folder / "server.log"
    with log.open("w") as file:
        server = subprocess.Popen(
            [sys.executable, "-c", launch, "--no-browser", "--LabApp.extension_manager=readonly"],
            cwd=folder,
            env=os.environ | homes | {"IPYTHONDIR": str(folder / "ipython")} | variables,
            stdin=subprocess.DEVNULL,
            stdout=file,
            stderr=file,
        )
    try:
        deadline = time.monotonic() + PATIENCE
        while True:  # The server prints its address before it writes its file.
            address = re.search(r"http://localhost:\d+/\S*token=\w+\s", log.read_text())
            about = "".join(path.read_text() for path in folder.glob("runtime/jpserver-*.json"))
            if address and about.rstrip().endswith("}"):
                break
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield json.loads(about) | {"opens": address[0].strip()}
    finally:
        server.terminate()
        try:
            server.wait(30)
        except subprocess.TimeoutExpired:
            server.kill()


class Relay:
    """A slow link to a server that `serve` started. Give `Lab` the relay's `server` in place of that one.

    `round_trip`, in seconds, can be changed at any time.
    """

    def __init__(self, server):
        self.round_trip, self._port, self._flowing = 0.0, server["port"], threading.Event()
        self._flowing.set()
        self._sockets = [socket.create_server(("127.0.0.1", 0))]
        self.server = server | {"url": f"http://127.0.0.1:{self._sockets[0].getsockname()[1]}/"}
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_error):
        for end in self._sockets:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
            end.close()

    @contextmanager
    def stalled(self):
        """Hold back all traffic, and deliver it afterwards."""
        self._flowing.clear()
        try:
            yield
        finally:
            self._flowing.set()

    def _accept(self):
        with suppress(OSError):
            while True:
                ends = self._sockets[0].accept()[0], socket.create_connection(("localhost", self._port))
                self._sockets += ends
                for source, target in ends, ends[::-1]:
                    target.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    line = SimpleQueue()
                    threading.Thread(target=self._take, args=(source, line), daemon=True).start()
                    threading.Thread(target=self._give, args=(target, line), daemon=True).start()

    def _take(self, source, line):
        with suppress(OSError):
            while data := source.recv(1 << 18):
                line.put((time.monotonic() + self.round_trip / 2, data))
        line.put(None)

    def _give(self, target, line):
        with suppress(OSError):
            for due, data in iter(line.get, None):
                time.sleep(max(0, due - time.monotonic()))
                self._flowing.wait()
                target.sendall(data)
            target.shutdown(socket.SHUT_WR)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_browser(), args=["--disable-gpu"])
        yield browser
        browser.close()


class Lab:
    """One browser tab. `faults` gathers console errors, and whatever the kernel raises or writes to stderr."""

    def __init__(self, browser, server, size=(1366, 768), overhear=True):
        self.server, self.faults = server, []
        self.page = browser.new_page(viewport={"width": size[0], "height": size[1]})
        self.page.set_default_timeout(PATIENCE * 1000)
        self.page.on("pageerror", lambda error: _LATE in error.message or self.faults.append(f"page: {error.stack}"))
        self.page.on("console", lambda line: line.type == "error" and self.faults.append(f"console: {line}"))
        if overhear:  # It copies every message, which would slow a benchmark.
            self.page.on("websocket", lambda socket: socket.on("framereceived", self._overhear))

    def _overhear(self, frame):
        # An exception in a callback or a thread shows nowhere on the page, but it does cross the socket.
        text = frame if isinstance(frame, str) else frame.decode(errors="replace")
        if re.search(r'"msg_type": ?"error"|"name": ?"stderr"', text) and not _PROBE.search(text):
            self.faults.append(f"kernel: {text[-3000:]}")

    def open_tutorial(self):
        """Go to the address that the server printed, and touch nothing."""
        self.page.goto(self.server["opens"])
        self.wait_for_workbench()

    def open_cells(self, *sources, wait=True):
        """Open a new notebook of these cells, in a workspace of its own, and run the first.

        `wait` is for the workbench that it shows.
        """
        name = uuid.uuid4().hex[:8]
        kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
        notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)), metadata=kernel)
        nbformat.write(notebook, f"{self.server['root_dir']}/{name}.ipynb")
        self.page.goto(f"{self.server['url']}lab/workspaces/{name}/tree/{name}.ipynb?token={self.server['token']}")
        expect(self.page.locator("#jp-main-statusbar")).to_contain_text("(ipykernel) | Idle")
        self.run_cell(0)
        if wait:
            self.wait_for_workbench()

    def run_cell(self, index):
        """Run a code cell, and return its output area."""
        cell = self.page.locator(".jp-CodeCell").nth(index)
        cell.locator(".cm-content").click()
        self.page.keyboard.press("Control+Enter")
        return cell.locator(".jp-OutputArea")

    def wait_for_workbench(self):
        expect(self.page.locator(".kjma-paint").first).to_be_visible()
        self.until(lambda: len(self.images(".kjma-maps")) >= 6 and self.frame() > 0)

    def reload(self, restored):
        """Gives how many tries it took. On a busy machine JupyterLab can fail to restore even a plain slider."""
        lost = self.page.get_by_text("model not found").first
        for tries in range(1, 4):
            self.page.reload()
            deadline = time.monotonic() + PATIENCE
            while not (done := restored()) and not lost.count() and time.monotonic() < deadline:
                self.page.wait_for_timeout(50)
            if done:
                self.faults[:] = [one for one in self.faults if tries == 1 or "model not found" not in one]
                return tries
        raise AssertionError("The page never restored its widgets.")

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert not self.faults, "\n".join(self.faults)
            assert time.monotonic() < deadline, "The page never reached the expected state."
            self.page.wait_for_timeout(50)

    def frame(self):
        """How many frames have been drawn."""
        return int(self.page.locator(".kjma [data-frame]").first.get_attribute("data-frame"))

    def progress(self):
        return self.page.locator(".kjma .progress-bar").evaluate("bar => parseFloat(bar.style.width) / 100")

    def button(self, text):
        return self.page.locator(".kjma").get_by_role("button", name=text, exact=True)

    def drag(self, *points, release=True, on=".kjma-paint"):
        """Drag through points given as shares of a plot, from its bottom left."""
        area = self.page.locator(on).first.bounding_box()
        pixels = [(area["x"] + across * area["width"], area["y"] + (1 - up) * area["height"]) for across, up in points]
        self.page.mouse.move(*pixels[0])
        self.page.mouse.down()
        for pixel in pixels[1:]:
            self.page.mouse.move(*pixel, steps=8)
        if release:
            self.page.mouse.up()

    def images(self, within):
        """The PNG of each map inside an element, without the colour bars."""
        maps = self.page.locator(f"{within} .kjma-plot > .bqplot:first-child image")
        return maps.evaluate_all("images => images.map(image => image.getAttribute('href'))")

    def curves(self, within):
        """The SVG path of each curve that shows inside an element."""
        return self.page.locator(f"{within} path.line:visible").evaluate_all("all => all.map(p => p.getAttribute('d'))")

    def close(self):
        self.faults += self.page.locator(".kjma-error").all_text_contents()
        self.page.close()
