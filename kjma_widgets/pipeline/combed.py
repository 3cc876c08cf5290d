"""The main job on fibres alone, which have no places: it gives I(t), and no tracks."""

from functools import partial

import numpy as np
import pandas as pd

from .._progress import Task
from .._version import __version__
from ..assays.fibres import Fibres
from ..formats.atomic import write_text
from ..io.storage.folder import NOTES, REPORT, Folder
from ..plotting import report
from ..plotting.fibres import draw_fibres
from ..results.description import Account
from ..results.fit import Fit
from ..results.posterior import Posterior
from .chromosome import infer, own_seed, own_settings
from .scheduling import fit_of

SAVED, TABLE = "fibres.nc", "rate.tsv"
OUTPUTS = {SAVED, TABLE, NOTES, REPORT}
_MORE_DRAWS = 4  # There are few parameters, so draws are cheap.


def table(result: Fit | Posterior) -> pd.DataFrame:
    program = fit_of(result).program[["rate", "unreplicated"]].isel(x=0)
    columns = {"t": program.t.values, "rate": program.rate.values, "replicated": 1 - program.unreplicated.values}
    if isinstance(result, Posterior):
        band = result.band(["rate", "unreplicated"], 0.9).isel(x=0)
        for name, (low, middle, high) in (
            ("rate", band.rate.values),
            ("replicated", 1 - band.unreplicated.values[::-1]),
        ):
            columns |= {name: middle, f"{name}_low": low, f"{name}_high": high}
    return pd.DataFrame(columns)


def run(data: Fibres, folder: Folder, account: Account) -> list[str]:
    """Fits and writes everything. Gives the last lines to say."""
    with Task("Fitting", True) as task:
        seed = own_seed(account.seed, data, 0)
        result = infer(data, own_settings(data, account.shared), _MORE_DRAWS * account.draws, seed, task)
    fit, rates = fit_of(result), table(result)
    seen = np.interp(np.quantile(data.measured.replicated, [0.05, 0.95]), rates.replicated, rates.t)
    lines = [
        *(f"Warning: {warning}" for warning in result.warnings),
        f"Most of the fibres are from {seen[0]:.0f} to {seen[1]:.0f} min. Beyond that the rate is extrapolated.",
    ]
    page = report.template("fibres.html").render(
        account=account, lines=lines, figure=draw_fibres(fit, rates), name="the fibres", version=__version__
    )
    texts = {
        TABLE: rates.to_csv(sep="\t", index=False, float_format="%.4g", lineterminator="\n"),
        NOTES: "".join(f"{line}\n" for line in (*account.notes, *account.settings(), *lines)),
        REPORT: page,
    }
    folder.write(SAVED, result.save)
    for name, text in texts.items():
        folder.write(name, partial(write_text, text=text))
    folder.finish()
    return lines
