"""The Jupyter workbench: a state that draws nothing, figures that know no state, and panels that join the two."""

from .workbench import Workbench

__all__ = ["Workbench"]
