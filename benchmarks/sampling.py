"""The least bulk ESS of log I per CPU second on the paper's problem, warm-up included, beside NumPyro's NUTS.

Needs the `bench` extra, and about 20 minutes. Compilation is left out for ours and is a small part of theirs.
"""

import time
import warnings

from common import timed  # isort: skip
import jax
import numpy as np
import plain
from numpyro.infer import MCMC, NUTS
from numpyro_nuts import potential
from problems import model
from threadpoolctl import threadpool_limits

import kjma_widgets as kjma
from kjma_widgets.results.convergence import arviz


def least_ess(log_rate):
    """Over every other node, as the baseline's script takes it."""
    return float(arviz().ess(arviz().convert_to_dataset(log_rate[..., ::2, ::2])).to_dataarray().min())


def numpyro(seed):
    problem = plain.Problem(*plain.paper_data(0)[:2])
    start, run = (
        problem.fit().x,
        MCMC(NUTS(potential_fn=potential(problem)), num_warmup=500, num_samples=500, progress_bar=False),
    )

    def sample():
        run.run(jax.random.key(seed), init_params=jax.numpy.asarray(start))
        return np.asarray(run.get_samples())

    z, took = timed(sample)
    return least_ess((problem.bt @ z.reshape(-1, *problem.shape) @ problem.bx.T)[None]), took


def ours(seed, **options):
    """With the defaults, and with the fit and the diagnostics counted."""
    posterior, took = timed(lambda: model().sample(seed=seed, progress=False, **options))
    return least_ess(np.log(posterior.draws("rate").values)), took


def first_band():
    began, arrivals = time.monotonic(), []

    def watch(posterior):
        if not arrivals:
            posterior.band("polarity")
            arrivals.append(time.monotonic() - began)

    model().sample(100, seed=0, on_draws=watch, progress=False)
    return arrivals[0]


if __name__ == "__main__":
    warnings.simplefilter("ignore", kjma.InferenceWarning)
    for method in ("hmc", "metropolis"):
        model().sample(10, method=method, warmup=50, progress=False)
    print(f"First band after {first_band():.1f} s")
    samplers = {"NumPyro": numpyro, "HMC": ours, "Metropolis": lambda seed: ours(seed, method="metropolis", draws=5000)}
    rates = {name: [] for name in samplers}
    with threadpool_limits(1):
        # The least ESS varies twofold between seeds, and those of HMC are cheap.
        for name in ["NumPyro", *["HMC"] * 5, "Metropolis"] * 3:
            ess, took = samplers[name](seed := len(rates[name]))
            rates[name].append(ess / took)
            print(f"seed {seed}, {name}: ESS {ess:.0f} in {took:.0f} s", flush=True)
    for name, found in rates.items():
        print(
            f"{name}: {np.median(found):.2f} per second, {np.median(found) / np.median(rates['NumPyro']):.1f} × NumPyro"
        )
