"""A pytest plugin that has each kernel note when it runs with its bounds checked.

Most kernels are called only by others, where Python cannot see. So the note is compiled into them: a store to a flag.
"""

import ctypes
import gc
import importlib
import pkgutil

from llvmlite import ir
from numba.core.dispatcher import Dispatcher
from numba.core.lowering import Lower

import kjma_widgets

FLAGS = {}


def kernels():
    """The Python source of every compiled function and method in the package."""
    found = set()
    for about in pkgutil.walk_packages(kjma_widgets.__path__, "kjma_widgets."):
        members = list(vars(importlib.import_module(about.name)).values())
        members += [one for member in members if isinstance(member, type) for one in vars(member).values()]
        found |= {one.py_func for one in members if isinstance(one, Dispatcher)}
    return found


def pytest_configure():
    begin = Lower.pre_lower

    def begin_with_a_note(self):
        begin(self)
        flag, byte = FLAGS.get(self.func_ir.func_id.func), ir.IntType(8)
        if flag is not None and self.context.enable_boundscheck:
            self.builder.store(byte(1), ir.IntType(64)(ctypes.addressof(flag)).inttoptr(byte.as_pointer()))

    gc.set_threshold(50_000)  # As in conftest.py.
    Lower.pre_lower = begin_with_a_note
    FLAGS.update({function: ctypes.c_int8() for function in kernels()})
