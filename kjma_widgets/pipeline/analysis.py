"""The one way from real data to a result. `invert`, the command and the workbench all take these steps."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any

from .. import _checks
from .._blas import one_thread
from .._progress import Task
from ..assays.base import Data
from ..assays.binning import chromosome_lengths
from ..assays.joint import positional
from ..constants import WARMUP
from ..inference.hyperparameters.grids import default_prior
from ..inference.settings import OF_ASSAYS
from ..io.reading import flags_of
from ..io.storage.record import request
from ..results.genome import Chromosome, Genome, Shared
from ..results.posterior import fit_of, with_fit
from .known_origins import known_prior, read_known
from .preparation import for_fitting, in_region, notes_of, select
from .sampling import Plan
from .scheduling import fit_all, reason
from .shared import choose_shared, own_settings
from .workers import Workers

_MORE_DRAWS = 4  # For data without positions, which have few parameters, so that draws are cheap.
_OF_THE_PRIOR = ("rate", "decades", "length", "duration", "interaction")


def _for_model(data: Data, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are given, with the prior's own put into the prior. One that the data have no use for is refused."""
    given = {name: value for name, value in keywords.items() if value is not None}
    uses = {name for part in data.parts for name in part.uses}
    if "s_phase" in given and "s_phase" not in uses:  # These data have no slices of S phase, but they do see its end.
        given["until"] = given.pop("s_phase")
    prior = given.get("prior") or default_prior(data)
    own = {name: given.pop(name) for name in _OF_THE_PRIOR if name in given}
    useless = (given.keys() & {*OF_ASSAYS, "start", "spread"}) - uses | own.keys() - vars(prior).keys()
    for name in sorted(useless):
        raise ValueError(f"{_checks.option(name)} has no meaning for {data!r}. Leave it out.")
    return given | ({"prior": replace(prior, **own)} if own else {})


class Analysis:
    """Making one picks the chromosomes and their bins. Then `choose`, `begin` and `fit`.

    The keywords are hyperparameters that the user fixes, as `invert` takes them.
    """

    def __init__(
        self,
        genome: Mapping[str, Data],
        chroms: Sequence[str] = (),
        region: str | None = None,
        origins: Any = None,
        **keywords: Any,
    ) -> None:
        genome, cutting = (genome, []) if region is None else in_region(genome, region)
        self.given, notes = select(genome, chroms if region is None else list(genome))
        self.data = for_fitting(self.given)
        self.lengths = chromosome_lengths(self.given)
        self.known, listing, amiss = ({}, [], ()) if origins is None else read_known(origins, self.data, self.lengths)
        if self.known:
            keywords["prior"] = known_prior(keywords.get("prior"))
        elif getattr(keywords.get("prior"), "weight", None):
            raise ValueError(f"{keywords['prior']!r} needs the origins themselves. Give {_checks.option('origins')}.")
        self.keywords = _for_model(next(iter(self.data.values())), keywords)
        self.flags = flags_of(self.given) + amiss
        self.notes = notes + cutting + [note for note in notes_of(self.data) if note not in notes] + listing
        self.positional = any(positional(data) for data in self.data.values())

    def request(self, plan: Plan) -> dict[str, Any]:
        """All that the results depend on. Refuses draws that would not fit in memory."""
        longest = max(len(data.x) for data in self.data.values())
        _checks.memory(_checks.option("draws", plan.draws), 12 * plan.draws * longest, "Ask for fewer.")
        others = self.keywords | ({} if plan.warmup == WARMUP else {"warmup": plan.warmup})
        if self.known:
            others["origins"] = hashlib.sha256(repr(sorted(self.known.items())).encode()).hexdigest()
        return request(self.given, **{"v": None, "draws": plan.draws, "seed": plan.seed} | others)

    def choose(self, jobs: int, task: Task) -> Shared:
        """The hyperparameters that all chromosomes share."""
        with one_thread():
            shared = choose_shared(self.data, self.keywords, jobs, task, self.known)
        return replace(shared, flags=self.flags + shared.flags)

    def begin(self, shared: Shared, plan: Plan) -> Genome:
        """A result with no chromosome in it yet."""
        return Genome(self.request(plan), shared, list(self.given), self.notes)

    def fit(
        self,
        genome: Genome,
        plan: Plan,
        pool: Workers,
        task: Task,
        keep: Callable[[str, Chromosome], None] | None = None,
    ) -> None:
        """Fit, sample and summarise each chromosome that `genome` lacks. One that fails does not stop the others.

        Each goes into `genome` as it finishes, or else to `keep`, which puts it there.
        """
        plan = replace(plan, draws=plan.draws * (1 if self.positional else _MORE_DRAWS), of_genome=True)
        left = {
            name: (data, own_settings(data, genome.shared, self.keywords.get("ends"), self.known.get(name, {})))
            for name, data in self.data.items()
            if name not in genome.chromosomes
        }
        with one_thread(), closing(fit_all(left, plan, pool, task)) as outcomes:
            for name, done in outcomes:
                if isinstance(done, BaseException):
                    genome.failed[name] = reason(done)
                else:
                    result = with_fit(done[0], replace(fit_of(done[0]), chosen=genome.shared.chosen))
                    chromosome = Chromosome.held(result, done[1], self.given[name].x, self.lengths.get(name))
                    (keep or genome.chromosomes.__setitem__)(name, chromosome)
