"""The toolkit: a folder for each public widget, and the workbench that links them.

Each has a state that draws nothing, panels that show it, and a public class whose traits are read from it.
"""

from .band_plot.widget import BandPlot
from .challenge.widget import Challenge
from .editor.widget import RateEditor
from .explorer.widget import Explorer
from .inversion.widget import Inversion
from .measurement.widget import Measurement
from .planner.widget import Planner
from .prior.widget import PriorEditor
from .program.widget import ProgramView
from .workbench.widget import Workbench

__all__ = [
    "BandPlot",
    "Challenge",
    "Explorer",
    "Inversion",
    "Measurement",
    "Planner",
    "PriorEditor",
    "ProgramView",
    "RateEditor",
    "Workbench",
]
