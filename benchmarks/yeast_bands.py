"""How often the polarity bands of `kjma invert` hold the truth, on synthetic yeast-like chromosomes."""

import common  # noqa: F401  isort: skip
import numpy as np
import pandas as pd
from studies import held, inverted
from yeast_like import program, punctual

# Seeds apart from those on which the method was developed.
CASES = list(zip(range(100, 112), [1.4, 1.7, 2.2] * 4, [program] * 6 + [punctual] * 6, strict=True))


def figures(seed, v, kind):
    truth, shared, posterior, summary = inverted(500, seed, v, kind)
    profiles, (low, high) = summary.profiles, posterior.draws("polarity").quantile([0.05, 0.95], ["chain", "draw"])
    row = {
        "origins": kind.__name__,
        "true v": v,
        "chosen v": shared.settings.v,
        "v in its interval": shared.intervals["v"][0] < v < shared.intervals["v"][1],
        "spread": shared.settings.spread,
        "start": shared.settings.start,
        "r": np.corrcoef(truth.polarity, profiles.polarity)[0, 1],
        "held by the tracks": held(truth.polarity, profiles.polarity_low, profiles.polarity_high),
        "held by the draws alone": held(truth.polarity, low, high),
    }
    print(row, flush=True)
    return row


if __name__ == "__main__":
    table = pd.DataFrame([figures(*case) for case in CASES])
    print(table.round(3).to_string(), table.groupby("origins").mean().round(3).to_string(), sep="\n")
