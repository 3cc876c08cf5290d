"""The report: one HTML file that needs no network and runs no script."""

from typing import Any

import jinja2
import pandas as pd

from .._version import __version__
from ..formats.chromosomes import listed
from ..io.storage.names import printable
from ..io.storage.tracks import origin_names
from ..results.description import Account, Chromosome, mixed
from ..results.quality_control import R_HAT

# These keep a draft assembly's or a human genome's report small enough to open.
MOST_FIGURES = 50
_MOST_ORIGINS, _MOST_PLACES = 150, 40


def _estimate(call: pd.Series, name: str, digits: int) -> tuple[str, str]:
    value, low, high = call[name], call[f"{name}_low"], call[f"{name}_high"]
    return f"{value:.{digits}f}", "" if pd.isna(low) else f"{low:.{digits}f}–{high:.{digits}f}"


def _details(name: str, one: Chromosome) -> dict[str, Any]:
    flags, calls = one.summary.flags, one.summary.origins.assign(label=origin_names(name, one.summary))
    origins = [
        {
            "name": call.label,
            "position": f"{call.position:,.1f}",
            "estimates": [_estimate(call, *how) for how in (("efficiency", 2), ("competence", 2), ("firing_time", 1))],
            "doubts": ", ".join(flags.kind[(flags.start <= call.position) & (call.position <= flags.end)].unique()),
        }
        for _, call in calls.nlargest(_MOST_ORIGINS, "efficiency").sort_values("position").iterrows()
    ]
    doubts = [
        (kind, reason, listed([f"{a:,.10g}–{b:,.10g}" for a, b in places[["start", "end"]].values], _MOST_PLACES))
        for (kind, reason), places in flags.round(3).groupby(["kind", "reason"])
    ]
    return {"figure": one.figure, "origins": origins, "doubts": doubts}


def _row(name: str, one: Chromosome) -> dict[str, Any]:
    x, flags = one.summary.profiles.x.values, one.summary.flags
    # Stretches of different kinds overlap, and a bin is in doubt if more have begun before it than have ended.
    begun, ended = (flags[edge].sort_values().searchsorted(x) for edge in ("start", "end"))
    return {
        "length": len(x) * (x[1] - x[0]),
        "calls": len(one.summary.origins),
        "misfit": one.misfit,
        "doubted": (begun > ended).mean(),
        "mixed": mixed([one.summary]),
        "warnings": one.warnings,
        "details": one.figure and _details(name, one),
    }


def template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if not isinstance(value, str) or value.isprintable() else printable(value),
    )
    return environment.get_template(name)


def render(account: Account) -> str:
    rows = {name: _row(name, one) for name, one in account.fitted.items()}
    return template("report.html").render(
        account=account, rows=rows, r_hat=R_HAT, most_figures=MOST_FIGURES, version=__version__
    )
