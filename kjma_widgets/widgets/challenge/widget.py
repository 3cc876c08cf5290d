"""The public face of the challenge."""

from typing import Any

from ..controls.panel import Panel, Shared
from ..part import Part
from ..traits import Exposed
from .panel import ChallengePanel
from .state import ChallengeState


class Challenge(Part[ChallengeState]):
    """Guess a hidden rate from its noisy data, by painting. Then reveal the truth, and the best fit with its bands.

    Parameters
    ----------
    seed : int
    level : {"easy", "medium", "hard"}
    **traits
        Any of the traits that can be set, or ``layout``.

    Attributes
    ----------
    seed, level
        The same two give a whole class the same puzzle. The levels hide one, two and three zones, under more noise.
    guess : xarray.DataArray
        The rate as painted, over 100 kb and 50 minutes. Its forks move at the true speed, 1.2 kb/min.
    data : TimeCourse
        They are read-only, and carry no trace of the truth.
    score : float
        From 0 to 100, and read-only: the truth's RMS misfit to the data, as a percentage of the guess's.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> challenge = kjma.Challenge(seed=7, level="medium")
    >>> blank = challenge.score
    >>> model = kjma.Model(challenge.data, v=1.2, noise=0.05, prior=kjma.Prior(1e-4, 3, 15, 10))
    >>> challenge.guess = model.fit(progress=False).program.rate
    >>> blank < 10 and challenge.score > 90
    True
    >>> challenge.close()
    """

    _class = "kjma-challenge"

    seed = Exposed("seed", lambda state, seed: state.choose(seed, state.level), help="Which puzzle.")
    level = Exposed("level", lambda state, level: state.choose(state.seed, level), help="How hard it is.")
    guess = Exposed("editor.value", ChallengeState.set_guess, help="The rate as painted.")
    data = Exposed("puzzle.data", help="The noisy time course.")
    score = Exposed("score", help="100 once the guess explains the data as well as the truth does.")

    def __init__(self, seed: int = 0, level: str = "easy", **traits: Any) -> None:
        super().__init__(ChallengeState(seed, level), **traits)

    def reveal(self) -> None:
        """Show the answer, as the Reveal button does."""
        self._state.reveal()

    def _show(self, shared: Shared) -> Panel[Any]:
        return ChallengePanel(self._state, shared)
