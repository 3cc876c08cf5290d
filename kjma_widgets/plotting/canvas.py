"""What the static figures share."""

import io
from typing import Any

from matplotlib.figure import Figure

INK, FITTED = "#0072b2", "#d55e00"
TRUTH: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1}


class _Shown(Figure):
    """It needs no pyplot, so it neither opens a window nor appears twice in a notebook."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def canvas(along: int, others: int = 0, columns: int = 2) -> tuple[Figure, list[Any]]:
    """Panels that share the genome as their x axis, and then others with axes of their own."""
    count = along + others
    rows = -(-count // columns)
    figure = _Shown(figsize=(max(4 * columns, 7) + 2 * (columns == 2), 2.3 * rows + 0.8), layout="constrained")
    panels: list[Any] = []
    for k in range(count):
        panels.append(figure.add_subplot(rows, columns, k + 1, sharex=panels[0] if 0 < k < along else None))
        if k < along - columns:
            panels[k].tick_params(labelbottom=False)
        elif k < along:
            panels[k].set_xlabel("position (kb)")
    return figure, panels
