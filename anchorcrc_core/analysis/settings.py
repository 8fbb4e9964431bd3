"""The choices that, with the counts, determine an analysis."""

from dataclasses import dataclass

from anchorcrc_core import checks
from anchorcrc_core.methods.imputation import IMPUTATIONS

DEFAULT_DRAWS = 200_000
MIN_DRAWS = 100
MAX_DRAWS = 2_000_000
HEADLINES = ("auto", "paper", "finite_population")
SAMPLINGS = ("simple", "by_signal")


@dataclass(frozen=True)
class Settings:
    """See :func:`anchorcrc_core.analyze`. ``seed`` is None unless ``rng`` was a whole number."""

    confidence_level: float = 0.95
    known_ppv: float | None = None
    draws: int = DEFAULT_DRAWS
    seed: int | None = 0
    headline: str = "paper"
    sampling: str = "simple"
    imputation: str = "unconfirmed"

    def __post_init__(self) -> None:
        ppv, seed = self.known_ppv, self.seed
        checked = {
            "confidence_level": checks.confidence(self.confidence_level),
            "known_ppv": None if ppv is None else checks.fraction(ppv, "The known PPV"),
            "draws": checks.whole_number(self.draws, "The number of draws", MIN_DRAWS, MAX_DRAWS),
            "seed": None if seed is None else checks.seed(seed),
            "headline": checks.one_of(self.headline, "The headline interval", HEADLINES),
            "sampling": checks.one_of(self.sampling, "The sampling design", SAMPLINGS),
            "imputation": checks.one_of(self.imputation, "The imputation", IMPUTATIONS),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
