"""How often 90% bands hold the truth, for rates drawn from the prior; and what outliers do to a fit."""

import common  # noqa: F401  isort: skip
import numpy as np
from problems import miss, model, paper
from studies import coverage, with_outliers

import kjma_widgets as kjma


def report(title, table):
    print(
        title,
        *(f"{name} {100 * table[name].mean():.1f} ± {100 * table[name].sem():.1f}%" for name in table),
        sep="\n  ",
        flush=True,
    )


if __name__ == "__main__":
    heavy, errors = kjma.Noise(0.05, tails=4), []
    for seed in range(10):
        clean, exact = paper(seed)
        spoilt = with_outliers(clean, seed)
        fits = model(clean), model(spoilt, noise=heavy), model(spoilt)
        errors.append([miss(one.fit(progress=False), exact) for one in fits])
    ratios = np.array(errors)[:, 1:] / np.array(errors)[:, :1]
    print("Error in s with 2% outliers, over that of the Gaussian fit to clean data (mean, worst of ten seeds):")
    for name, column in zip(("heavy tails", "Gaussian"), ratios.T, strict=True):
        print(f"  {name} {column.mean():.2f}, {column.max():.2f}")
    report("120 data sets:", coverage(range(1000, 1120), draws=400, warmup=200))
    report(
        "Control, 20 data sets, noise stated at a third:", coverage(range(1000, 1020), 400, 200, stated_noise=0.05 / 3)
    )
