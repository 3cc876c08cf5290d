"""How kernels are compiled and cached."""

import hashlib
import logging
import os
import re
import tempfile
import threading
import time
from collections.abc import Callable, Hashable
from contextlib import ExitStack, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from filelock import FileLock, Timeout
from numba.core import event, types
from numba.core.typing import templates
from numba.extending import infer_getattr, lower_builtin

F = TypeVar("F", bound=Callable[..., Any])

log = logging.getLogger("kjma_widgets.compile")

# Reordering lets sums vectorise. The flags that assume no NaN or infinity stay off, since samplers test for both.
OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz", "arcp"}}


_PACKAGE = Path(__file__).parent
_PATIENCE = 30  # Seconds to wait for the cache, before doing without it.


@cache
def _kernel_files() -> dict[str, bytes]:
    """The source of each module that holds kernels, by its path in the package."""
    sources = {path: path.read_bytes() for path in sorted(_PACKAGE.rglob("*.py"))}
    return {str(path.relative_to(_PACKAGE)): text for path, text in sources.items() if b"@kernel" in text}


def _digest(module: str) -> str:
    """Numba notices a change only in a kernel's own file, so all that it might call are hashed with it.

    That is what it imports, in turn. Inference calls methods of types that it never imports, so it is hashed whole.
    """
    files, own = _kernel_files(), Path(*module.split(".")[1:])
    whole = own.parts[:1] == ("inference",)
    callees = {name for name, text in files.items() if name.startswith("inference") or b"@kernel_method" in text}
    found = {f"{own}.py"} & files.keys() | (callees if whole else set())
    pending = [*found, "_jit.py"]
    while pending:
        found.add(name := pending.pop())
        lines = b" ".join(re.findall(rb"^from \..*", files[name], re.MULTILINE)).decode()
        pending += [other for other in files.keys() - found if Path(other).stem in re.findall(r"\w+", lines)]
    digest = hashlib.sha256(b"".join(files[name] for name in sorted(found))).hexdigest()[:16]
    # Nor does it notice NUMBA_BOUNDSCHECK, and would load kernels that check nothing.
    return digest + "-boundscheck" * bool(cast(Any, numba.config).BOUNDSCHECK)


@cache
def _cache_folder(module: str) -> str | None:
    """A writable folder for this exact version of a module's kernels, if there is one."""
    digest = _digest(module)
    homes = [
        os.environ.get("NUMBA_CACHE_DIR", ""),
        platformdirs.user_cache_dir(),
        f"{_PACKAGE}/__pycache__",
    ]
    for home in filter(None, homes):
        folder = Path(home, "kjma-widgets", digest)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return None


def kernel(function: F) -> F:
    """Compile on first use, as ``@kernel``: cached, serial, and free of the GIL so that threads run side by side."""
    config: Any = numba.config
    folder, before = _cache_folder(function.__module__), config.CACHE_DIR
    config.CACHE_DIR = folder or before
    try:
        compiled: Any = numba.njit(cache=folder is not None, **OPTIONS)(function)
    finally:
        config.CACHE_DIR = before
    for name in ("load_overload", "save_overload") if folder else ():
        if call := getattr(getattr(compiled, "_cache", None), name, None):
            setattr(compiled._cache, name, partial(_in_turn, f"{folder}/lock", call))
    return cast(F, compiled)


def _in_turn(lock: str, call: Callable[..., Any], *arguments: Any) -> Any:
    """Use the cache while no other process does: two that save at once can file one kernel under another's types.

    Numba also lets a full disk or quota stop the call, though the kernel is ready and only its copy is lost.
    """
    with ExitStack() as held, suppress(OSError):
        try:
            held.enter_context(FileLock(lock, _PATIENCE))
        except Timeout:
            return None
        except (OSError, NotImplementedError):  # Some network file systems have no locks.
            pass
        return call(*arguments)


def _outline(value: Any) -> Any:
    """All that decides a value's type in Numba, whose own `typeof` takes as long as ten gradients."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.num
    return (type(value), *map(_outline, value)) if isinstance(value, tuple) else type(value)


_entries: dict[Hashable, Callable[..., Any]] = {}


def specialised(compiled: Any, *examples: Any) -> Callable[..., Any]:
    """A kernel for arguments of exactly these types. It spares each call the typing of named tuples, which is slow."""
    if cast(Any, numba.config).DISABLE_JIT:
        return compiled
    if (key := (compiled, _outline(examples))) not in _entries:
        _entries[key] = compiled.compile(tuple(map(numba.typeof, examples)))
    return _entries[key]


_methods: set[str] = set()


def kernel_method(function: F) -> F:
    """A kernel that is a named tuple's method, and that compiled code can call as one."""
    if function.__name__ not in _methods:
        _methods.add(function.__name__)
        _register_method(function.__name__)
    return kernel(function)


def _register_method(name: str) -> None:
    """Compiled code calls the very kernel that Python does. `overload_method` would compile a second, uncached."""
    method = types.BaseNamedTuple, name

    def kernel_of(owner: Any) -> Any:
        return types.Dispatcher(getattr(owner.instance_class, name))

    class Call(templates.AbstractTemplate):
        key = method

        def generic(self: Any, args: Any, keywords: Any) -> Any:
            return kernel_of(self.this).get_call_type(self.context, (self.this, *args), keywords).as_method()

    @infer_getattr
    class Attribute(templates.AttributeTemplate):
        key = types.BaseNamedTuple

        def generic_resolve(self, owner: Any, attribute: str) -> Any:  # type: ignore[override]
            return types.BoundFunction(Call, owner) if attribute == name else None

    @lower_builtin(method, types.BaseNamedTuple, types.VarArg(types.Any))
    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        dispatcher = kernel_of(signature.args[0]).dispatcher
        compiled = dispatcher.get_compile_result(signature)
        context.add_linking_libs([compiled.library])
        return context.call_internal(builder, compiled.fndesc, signature, args)


class _Notice(event.Listener):
    """Says why a first run is slow, once per spell of compiling. Loading from the cache raises no such event."""

    def __init__(self) -> None:
        self.thread = threading.local()  # A background job has its own place to show the notice.

    def on_start(self, started: event.Event) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""  # Generated functions have none.
        ours = module.startswith("kjma_widgets.")
        if ours and time.monotonic() > getattr(self.thread, "quiet_until", 0):
            kept = _cache_folder(module)
            later = "Later runs start at once." if kept else "Set NUMBA_CACHE_DIR to a folder to keep them."
            log.warning("Compiling the numerical kernels for this computer, which takes up to a minute. %s", later)
        if ours:
            self.thread.quiet_until = time.monotonic() + 20

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _Notice())
