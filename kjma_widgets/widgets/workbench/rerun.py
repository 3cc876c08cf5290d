"""A workbench replaces those that its cell made the last time it ran, which nothing could show or free again."""

from collections.abc import Callable
from typing import Any

from IPython import get_ipython

_made: dict[str, list[tuple[str, Any]]] = {}  # For each cell, its open workbenches with the run that made each.


def succeed(bench: Any, inherit: Callable[[Any], None]) -> None:
    """Once the cell has ended, `inherit` from each earlier one and close it, unless a variable still names it."""
    shell = get_ipython()
    request = shell.get_parent() if hasattr(shell, "get_parent") else {}
    if not (cell := request.get("metadata", {}).get("cellId")):
        return
    run = request["header"]["msg_id"]
    _made[cell] = [(when, one) for when, one in _made.get(cell, []) if one.comm is not None] + [(run, bench)]

    def ended(_result: object) -> None:
        shell.events.unregister("post_run_cell", ended)
        named = [value for name, value in shell.user_ns.items() if not name.startswith("_")]
        for when, earlier in _made[cell]:
            if when != run and earlier.comm is not None and not any(value is earlier for value in named):
                inherit(earlier)
                earlier.close()

    shell.events.register("post_run_cell", ended)
