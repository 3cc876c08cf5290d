"""Paint, simulate and infer DNA replication programs with KJMA theory.

Units are kb and minutes. The names in ``__all__`` are the public interface; the modules behind them are private.
"""

from typing import TYPE_CHECKING, Any

from . import examples
from ._version import __version__
from .assays.base import Assay
from .assays.copy_number import CopyNumber
from .assays.fibres import Fibres
from .assays.fork_directions import ForkDirections
from .assays.joint import Joint
from .assays.noise.model import Noise
from .assays.operator import Operator
from .assays.registry import AssayKind
from .assays.repli_seq import RepliSeq
from .assays.replication_times import ReplicationTimes
from .assays.time_course import TimeCourse, observe
from .assays.timing_score import TimingScore
from .flags import Flag, InferenceWarning
from .inference.priors.gaussian_process import AdditivePrior, Prior
from .inference.priors.point_origins import Origins
from .inference.priors.zones import Zones
from .inference.settings import Settings
from .io.reading import read
from .io.storage.loading import load
from .pipeline.compare import compare
from .pipeline.invert import invert
from .pipeline.model import Model
from .pipeline.planning.forecast import Forecast, plan
from .pipeline.scan import compare_models, scan
from .plotting import plot
from .results.comparison.result import Comparison
from .results.fit import Fit
from .results.genome import GenomeResult
from .results.posterior import Posterior
from .results.profile import profile
from .results.what_if import WhatIf, what_if
from .theory.cells import Cells
from .theory.clustering import clustering_test
from .theory.correlations import joint_initiations, joint_timing, joint_unreplicated, timing_correlation
from .theory.inverse import exact_inverse
from .theory.mixture import mixture
from .theory.program import forward
from .theory.simulation import simulate
from .theory.sources import point_origins

if TYPE_CHECKING:
    from .widgets import (
        BandPlot,
        Challenge,
        Explorer,
        Inversion,
        Measurement,
        Planner,
        PriorEditor,
        ProgramView,
        RateEditor,
        Workbench,
    )

__all__ = [
    "AdditivePrior",
    "Assay",
    "AssayKind",
    "BandPlot",
    "Cells",
    "Challenge",
    "Comparison",
    "CopyNumber",
    "Explorer",
    "Fibres",
    "Fit",
    "Flag",
    "Forecast",
    "ForkDirections",
    "GenomeResult",
    "InferenceWarning",
    "Inversion",
    "Joint",
    "Measurement",
    "Model",
    "Noise",
    "Operator",
    "Origins",
    "Planner",
    "Posterior",
    "Prior",
    "PriorEditor",
    "ProgramView",
    "RateEditor",
    "RepliSeq",
    "ReplicationTimes",
    "Settings",
    "TimeCourse",
    "TimingScore",
    "WhatIf",
    "Workbench",
    "Zones",
    "__version__",
    "clustering_test",
    "compare",
    "compare_models",
    "exact_inverse",
    "examples",
    "forward",
    "invert",
    "joint_initiations",
    "joint_timing",
    "joint_unreplicated",
    "load",
    "mixture",
    "observe",
    "plan",
    "plot",
    "point_origins",
    "profile",
    "read",
    "scan",
    "simulate",
    "timing_correlation",
    "what_if",
]


def __getattr__(name: str) -> Any:
    # The widget stack is slow to import, and scripts never need it.
    if name in __all__:
        from . import widgets

        return getattr(widgets, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
