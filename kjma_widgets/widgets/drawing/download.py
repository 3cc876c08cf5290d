"""Files handed to the browser by a panel."""

from pathlib import Path

import anywidget
import ipywidgets as w
from traitlets import Bytes, Unicode

from .elements import close_all


class _File(anywidget.AnyWidget):
    _esm = Path(__file__).with_name("download.js").read_text(encoding="utf-8")

    name = Unicode().tag(sync=True)
    content = Bytes().tag(sync=True)


class Download(w.Box):
    """Holds each file until the browser has it.

    Its script loads only then: anywidget gives up on one that takes 2 s, as it can while figures are being built.
    """

    def __init__(self) -> None:
        super().__init__(_dom_classes=["kjma-absent"])
        self._pending: list[_File] = []

    def offer(self, name: str, content: bytes) -> None:
        file = _File(name=name, content=content)
        file.on_msg(self._taken)
        self._pending.append(file)

    def _taken(self, file: _File, _content: object, _buffers: object) -> None:
        self._pending = [other for other in self._pending if other is not file]
        close_all(file)  # Or reloading the page would save it again.

    def close(self) -> None:
        super().close()
        close_all(self._pending)
