"""Everything the workbench knows and can do, with no drawing."""

from .design import STEPS
from .steps import State

__all__ = ["STEPS", "State"]
