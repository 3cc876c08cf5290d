"""The variables of a program: their dims, names and units."""

from .rates import RATE_ATTRS

MAP, PROFILE = ("t", "x"), ("x",)

VARIABLES: dict[str, tuple[tuple[str, ...], dict[str, str]]] = {
    "rate": (MAP, RATE_ATTRS),
    "unreplicated": (MAP, {"long_name": "unreplicated fraction", "units": "1"}),
    "timing_density": (MAP, {"long_name": "replication timing density", "units": "1/min"}),
    "forks_right": (MAP, {"long_name": "density of right-moving forks", "units": "1/kb"}),
    "forks_left": (MAP, {"long_name": "density of left-moving forks", "units": "1/kb"}),
    "initiations": (MAP, {"long_name": "initiation density", "units": "1/(kb min)"}),
    "terminations": (MAP, {"long_name": "termination density", "units": "1/(kb min)"}),
    "mean_time": (PROFILE, {"long_name": "mean replication time", "units": "min"}),
    "polarity": (PROFILE, {"long_name": "fork polarity", "units": "1"}),
    "initiation_profile": (PROFILE, {"long_name": "initiations per cell cycle", "units": "1/kb"}),
    "termination_profile": (PROFILE, {"long_name": "terminations per cell cycle", "units": "1/kb"}),
}
PROFILES = tuple(name for name, (dims, _) in VARIABLES.items() if dims == PROFILE)

ORIGIN_VARIABLES: dict[str, tuple[tuple[str, ...], dict[str, str]]] = {
    "origin_rate": (("t", "origin"), {"long_name": "firing rate of an origin", "units": "1/min"}),
    "efficiency": (("origin",), {"long_name": "share of cells in which it fires", "units": "1"}),
    "competence": (("origin",), {"long_name": "share in which it would fire if no fork came", "units": "1"}),
    "passive": (("origin",), {"long_name": "share in which a passing fork copies it", "units": "1"}),
    "firing_time": (("origin",), {"long_name": "mean time at which it fires", "units": "min"}),
}
ALL_VARIABLES = VARIABLES | ORIGIN_VARIABLES
