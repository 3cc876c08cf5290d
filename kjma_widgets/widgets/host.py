"""What a widget says of its surroundings: that its kernels are being compiled, or that it cannot run here."""

import os
import threading
import time
from contextlib import suppress
from pathlib import Path

import ipywidgets as w

from .._host import COMPILING
from .drawing.elements import Unstyled, paragraph

NEEDS = "It is live in JupyterLab, Notebook 7 or Voilà, with bqplot and anywidget installed where the server runs."

# Plain markup, which shows where our script does not load. The page's styles hide it unless that takes too long.
_UNLOADED = "<style></style>" + paragraph(
    f"This widget has not started. {NEEDS} The surest way is the command kjma lab. In VS Code and Colab, allow "
    "third-party widgets.",
    "kjma-stale kjma-unloaded",
)
_POLL = 0.5


class Notice(Unstyled, w.HTML):
    def __init__(self) -> None:
        super().__init__(_UNLOADED, _dom_classes=["kjma-notice"])
        if os.path.exists(status := os.environ.get(COMPILING, "")):
            threading.Thread(target=self._follow, args=(Path(status),), name="kjma-compiling", daemon=True).start()

    def _follow(self, status: Path) -> None:
        with suppress(OSError):  # The file goes when all is compiled.
            while self.comm is not None:
                if words := status.read_text("utf-8"):
                    self.value = _UNLOADED + paragraph(words, "kjma-compiling")
                time.sleep(_POLL)
        self.value = _UNLOADED
