"""A pytest plugin that closes the gaps in nbval, which passes a notebook whose widgets are broken.

- After each cell, its threads are waited for. An exception or a line on stderr, from any callback or thread, fails the
  cell. So does an error that one of our widgets shows.
- What goes into an ``Output`` widget is not the cell's output, just as in a browser.
- After the last cell, the ``python`` blocks of the folded answers run in order. Where a ``text`` block follows one,
  at once or after "This prints:", that is what it must print.
- Then the notebook's own controls are moved and its buttons pressed. That comes last because a later cell can take away
  a name that an earlier callback needs.
"""

import re
from pathlib import Path

import pytest
from nbval.plugin import IPyNbCell

_KERNEL = "__import__('notebook_kernel')"
_ANSWER = re.compile(r"<details>.*?</details>", re.DOTALL)
_CODE = re.compile(r"```python\n(.*?)```(?:\s*(?:This prints:\s*)?```text\n(.*?)```)?", re.DOTALL)


def answers(notebook):
    """Each block of code in an answer, with what it is said to print, or an empty string."""
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    return [block for answer in _ANSWER.findall(prose) for block in _CODE.findall(answer)]


class Listener:
    """Hears every message of a notebook's kernel before nbval, which heeds only those of the running cell."""

    def __init__(self, file):
        self._kernel, self._timeout = file.kernel, file.config.option.nbval_cell_timeout
        self._faults, self._capturing = [], set()
        file.get_kernel_message = self._next
        self.run(f"__import__('sys').path.append({str(Path(__file__).parent)!r}); {_KERNEL}.install()")

    def _next(self, timeout=None):
        while True:
            message = self._kernel.get_message("iopub", timeout=timeout)
            kind, content = message["msg_type"], message["content"]
            if kind == "error":
                self._faults.append("\n".join(content["traceback"]))
            elif kind == "stream" and content["name"] == "stderr":
                self._faults.append(content["text"])
            elif kind == "comm_msg" and "msg_id" in (state := content["data"].get("state", {})):
                (self._capturing.add if state["msg_id"] else self._capturing.discard)(content["comm_id"])
            if not (self._capturing and kind in ("stream", "display_data", "clear_output")):
                return message

    def run(self, code):
        """What the code prints."""
        request, printed = self._kernel.execute_cell_input(code, allow_stdin=False), ""
        self._kernel.await_reply(request, timeout=self._timeout)
        while True:
            message = self._next(self._timeout)
            if message["parent_header"].get("msg_id") == request:
                if message["content"].get("execution_state") == "idle":
                    return printed
                if message["content"].get("name") == "stdout":
                    printed += message["content"]["text"]

    def take_faults(self):
        faults, self._faults = self._faults, []
        return "\n".join(faults)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    if not isinstance(item, IPyNbCell):
        return (yield)
    file = item.parent
    if getattr(file, "listened_to", None) is not file.kernel:
        file.listener, file.listened_to = Listener(file), file.kernel

    def check(code, what):
        printed = file.listener.run(code)
        if faults := file.listener.take_faults():
            item.raise_cell_error(f"{what} raised an exception or wrote to stderr", faults)
        return printed

    try:
        yield
    except Exception:
        file.listener.take_faults()  # nbval reports this one, and the next cell is not to blame.
        raise
    check(f"{_KERNEL}.settle()", "The cell, or one of its callbacks or threads,")
    if item.cell is [cell for cell in file.nb.cells if cell.cell_type == "code"][-1]:
        for code, promised in answers(file.nb):
            printed = check(code, f"The answer\n{code}")
            check(f"{_KERNEL}.settle()", f"The answer\n{code}")
            if promised and printed.strip() != promised.strip():
                item.raise_cell_error(f"The answer\n{code}prints\n{printed}and not\n{promised}")
        check(f"{_KERNEL}.try_controls()", "Once every cell had run, a callback")
