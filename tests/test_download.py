"""The download of the yeast time course. Every test here points it at a server on this machine, with made-up files."""

import functools
import gzip
import hashlib
import socket
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace

import matplotlib.pyplot as plt
import nbformat
import platformdirs
import pytest

import kjma_widgets as kjma
from kjma_widgets import _download

FILES = {
    "wt_20min.wig": b"variableStep chrom=chrI\n501 1.0\n1501 1.25\n2501 1.0\n",
    "wt_40min.wig": b"variableStep chrom=chrI\n501 1.5\n1501 2.0\n2501 1.75\n",
}


@pytest.fixture(autouse=True)
def offline(monkeypatch, tmp_path):
    """An empty cache, and an address on this machine at which nothing listens. Yields its socket."""
    monkeypatch.delenv("KJMA_MULLER_FILES", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(platformdirs, "user_cache_path", lambda name, **_: tmp_path / "cache" / name)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        for name in "GEO", "MIRROR":
            monkeypatch.setattr(_download, name, f"http://127.0.0.1:{held.getsockname()[1]}/")
        monkeypatch.setattr(_download, "PAUSES", (0, 0))
        yield held


@pytest.fixture
def folder(monkeypatch, tmp_path):
    """The made-up files, which stand in for the published ones."""
    monkeypatch.setattr(_download, "SHA256", {name: hashlib.sha256(text).hexdigest() for name, text in FILES.items()})
    (tmp_path / "files").mkdir()
    for name, text in FILES.items():
        (tmp_path / "files" / name).write_bytes(text)
    return tmp_path / "files"


@pytest.fixture
def server(monkeypatch, folder):
    asked, busy = [], []

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

        def do_GET(self):
            asked.append(self.path[1:])
            self.send_error(busy.pop()) if busy else super().do_GET()

    with ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Handler, directory=folder)) as httpd:
        threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setattr(_download, "MIRROR", f"http://127.0.0.1:{httpd.server_port}/")
        yield SimpleNamespace(folder=folder, asked=asked, busy=busy)
        httpd.shutdown()


def cached(tmp_path):
    return sorted(path for path in (tmp_path / "cache").rglob("*") if path.is_file())


def test_the_files_land_in_the_cache_and_can_be_read(server, tmp_path):
    paths = kjma.examples.yeast_time_course()
    assert paths == cached(tmp_path) and server.asked == list(FILES)
    assert kjma.read(paths)["chrI"].unreplicated.values.tolist() == [[1.0, 0.75, 1.0], [0.5, 0.0, 0.25]]


def test_geo_is_asked_first_and_again_if_it_is_busy(server, monkeypatch):
    name, content = "GSM1234567_wt_20min.wig", FILES["wt_20min.wig"]
    (path := server.folder / f"GSM1234nnn/GSM1234567/suppl/{name}.gz").parent.mkdir(parents=True)
    path.write_bytes(gzip.compress(content))
    monkeypatch.setattr(_download, "SHA256", {name: hashlib.sha256(content).hexdigest()})
    monkeypatch.setattr(_download, "GEO", _download.MIRROR)
    server.busy += [503, 429]
    assert kjma.examples.yeast_time_course()[0].read_bytes() == content
    assert server.asked == 3 * [path.relative_to(server.folder).as_posix()]


def test_only_what_is_missing_or_damaged_is_downloaded_again(server):
    paths = kjma.examples.yeast_time_course()
    server.asked.clear()
    assert kjma.examples.yeast_time_course() == paths and not server.asked
    paths[1].write_bytes(b"cut sho")
    assert kjma.examples.yeast_time_course()[1].read_bytes() == FILES["wt_40min.wig"]
    assert server.asked == ["wt_40min.wig"]


def test_a_download_with_the_wrong_checksum_is_not_kept(server, tmp_path):
    (server.folder / "wt_40min.wig").write_text("<html>Please sign in.</html>")
    with pytest.raises(ConnectionError, match=r"wt_40min\.wig from .*the wrong SHA-256"):
        kjma.examples.yeast_time_course()
    assert [path.name for path in cached(tmp_path)] == ["wt_20min.wig"]


def test_a_file_that_the_server_lacks_is_named(server):
    (server.folder / "wt_40min.wig").unlink()
    with pytest.raises(ConnectionError, match=r"wt_40min\.wig from .*error 404"):
        kjma.examples.yeast_time_course()


def test_offline_it_says_what_to_do(tmp_path):
    with pytest.raises(ConnectionError, match=r"check the connection.*or set KJMA_MULLER_FILES"):
        kjma.examples.yeast_time_course()
    assert not cached(tmp_path)


def test_a_server_that_never_answers_is_given_up_on(offline, monkeypatch):
    offline.listen()
    monkeypatch.setattr(_download, "TIMEOUT", 0.1)
    with pytest.raises(ConnectionError, match="check the connection"):
        kjma.examples.yeast_time_course()


def test_a_cache_that_cannot_be_made_is_not_blamed_on_the_network(server, tmp_path):
    (tmp_path / "cache").write_text("A file is in the way.")
    with pytest.raises(OSError, match="Make that folder writable"):
        kjma.examples.yeast_time_course()


def test_the_setting_replaces_the_download(server, monkeypatch, tmp_path):
    monkeypatch.setenv("KJMA_MULLER_FILES", str(server.folder))
    assert kjma.examples.yeast_time_course() == [server.folder / name for name in FILES]
    assert not server.asked and not (tmp_path / "cache").exists()


def test_a_named_folder_must_hold_the_right_files(folder, monkeypatch):
    monkeypatch.setenv("KJMA_MULLER_FILES", str(folder))
    (folder / "wt_40min.wig").write_bytes(FILES["wt_20min.wig"])
    with pytest.raises(ValueError, match=r"wt_40min\.wig is not the file expected"):
        kjma.examples.yeast_time_course()
    (folder / "wt_40min.wig").unlink()
    with pytest.raises(FileNotFoundError, match=r"which has no wt_40min\.wig"):
        kjma.examples.yeast_time_course()


def test_the_pinned_checksums_are_those_of_the_published_files(real_data, monkeypatch):
    monkeypatch.setenv("KJMA_MULLER_FILES", str(real_data / "asfound/GSE48212"))
    genome = kjma.read(kjma.examples.yeast_time_course())
    assert genome["chr6"].times.tolist() == [25, 30, 35, 40, 45, 50, 90]


@pytest.mark.filterwarnings("ignore:The best interaction:kjma_widgets.InferenceWarning")  # The tutorial explains it.
def test_offline_the_tutorial_carries_on_and_labels_its_data_as_synthetic(monkeypatch, capsys):
    titles = []

    def note(figure):
        titles.append(figure.get_suptitle() or figure.axes[0].get_title())
        plt.close(figure)

    plt.switch_backend("agg")
    monkeypatch.setattr(plt, "show", lambda: note(plt.gcf()))
    names = {}
    with plt.rc_context():
        for cell in nbformat.read(Path(__file__).parents[1] / "notebooks/07-real-yeast.ipynb", 4).cells:
            if cell.cell_type == "code":
                exec(cell.source, names)
    names["inversion"].close()
    names["files"].close()
    note(names["figure"])

    printed = capsys.readouterr().out
    assert printed.startswith("Could not download") and "Carrying on with SYNTHETIC data" in printed
    assert "Müller" not in printed
    assert titles == ["SYNTHETIC yeast-like chromosome"] * 4  # Three figures, and the slider's.
    assert names["tallest"].x.sortby("x").values == pytest.approx([47, 168, 243], abs=2)  # Its strongest origins.
