"""Running chains side by side, while the caller's thread reports on them."""

import threading
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import suppress

import numpy as np

from ..._checks import Array
from ..._progress import Cancelled, Task
from ..energy import Energy
from ..linalg.skyline import Factor
from .chain import Chain, Draw
from .gaussian import Gaussian
from .hmc import Hamiltonian
from .metropolis import Metropolis

METHODS: dict[str, type[Chain]] = {"hmc": Hamiltonian, "laplace": Gaussian, "metropolis": Metropolis}

_POLL = 0.05


def run(
    method: str,
    energy: Energy,
    start: Array,
    factor: Factor,
    seeds: list[np.random.SeedSequence],
    warmup: int,
    draws: int,
    task: Task,
    kept: list[list[Draw]],
    watch: Callable[[], None] = lambda: None,
) -> None:
    """Append each chain's draws to its list in `kept`, so that they outlive a cancellation or an interrupt.

    Chains share nothing that changes, so their draws do not depend on how the threads interleave.
    """
    inner, done = Task("", cancel=threading.Event()), [0] * len(seeds)
    warmup = 0 if method == "laplace" else warmup

    def one(number: int) -> None:
        chain = METHODS[method](energy, start, factor, np.random.default_rng(seeds[number]), inner)
        with suppress(Cancelled):
            for _ in chain.warm_up(warmup):
                done[number] += 1
            for _ in range(draws):
                kept[number].append(chain.advance())
                done[number] += 1

    with ThreadPoolExecutor(len(seeds), "kjma-chain") as pool:
        try:
            chains = [pool.submit(one, number) for number in range(len(seeds))]
            while True:
                finished, running = wait(chains, _POLL, FIRST_EXCEPTION)
                for chain in finished:
                    chain.result()
                if not running:
                    return
                task.pause()
                note = "tuning" if min(done) < warmup else f"draw {min(done) - warmup} of {draws}"
                task.report(sum(done) / len(done) / (warmup + draws), note)
                watch()
        finally:
            inner.cancel.set()
