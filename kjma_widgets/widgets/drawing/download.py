"""Files handed to the browser."""

from pathlib import Path

import anywidget


class Download(anywidget.AnyWidget):
    """Shows nothing, but must be among the widgets displayed."""

    _esm = Path(__file__).with_name("download.js").read_text(encoding="utf-8")

    def __init__(self) -> None:
        super().__init__(_dom_classes=["kjma-absent"])

    def offer(self, name: str, content: bytes) -> None:
        self.send({"name": name}, [content])
