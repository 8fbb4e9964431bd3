"""The choices that, with the counts, determine an analysis.

Saved files, links and the command line take each setting from its definition here.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any, NamedTuple

from anchorcrc_core.methods.paper.imputation import IMPUTATIONS
from anchorcrc_core.methods.robustness.review_accuracy import (
    Accuracy,
    Rate,
    checked_rate,
    typed_rate,
)
from anchorcrc_core.model import checks
from anchorcrc_core.model.labels import harmless
from anchorcrc_core.model.standards import STANDARDS, checked_standard, typed_standard

DEFAULT_DRAWS = 200_000
MIN_DRAWS = 100
MAX_DRAWS = 2_000_000
HEADLINES = ("auto", "paper", "finite_population", "guaranteed")
PER = (100, 1000, 100_000)
SAMPLINGS = ("simple", "by_signal")


class Definition(NamedTuple):
    check: Callable[[Any], Any]
    flag: str
    parse: Callable[[str], Any]  # From the flag's text.
    metavar: str
    help: str
    optional: bool = False  # Whether it may be None.
    since: int = 1  # The first saved format that holds it.


def _setting(default: Any, *definition: Any, **options: Any) -> Any:
    return field(default=default, metadata={"definition": Definition(*definition, **options)})


def _added(*definition: Any, since: int = 2) -> Any:
    """An optional setting that saved format 1 does not have."""
    return _setting(None, *definition, optional=True, since=since)


def _per(value: Any) -> int | None:
    if (per := checks.whole_number(value, "The number of people per rate")) not in PER:
        raise checks.InputError(f"Rates can be per 100, 1,000 or 100,000 people, not per {per:,}.")
    return None if per == PER[0] else per


def _levels(value: Any) -> tuple[tuple[str, str], ...]:
    pairs = list(value.items()) if isinstance(value, Mapping) else value
    if not isinstance(pairs, list | tuple) or not all(
        isinstance(p, list | tuple) and len(p) == 2 for p in pairs
    ):
        raise checks.InputError(
            "The reference levels must give each column's level, as in sex=Male."
        )
    return tuple((_label(column), _label(level)) for column, level in pairs)


def _typed_levels(text: str) -> tuple[tuple[str, str], ...]:
    return _levels([pair.split("=", 1) for pair in text.split(";")])


def _label(value: Any) -> str:
    checks.instance(value, "The reference", str)
    return harmless(value)


def _rate(kind: str, meaning: str) -> Any:
    check, parse = (partial(f, name=f"The review's {kind}") for f in (checked_rate, typed_rate))
    return _added(check, f"--review-{kind}", parse, "P|K/N", f"the share of {meaning}")


def _choice(default: str, name: str, choices: tuple[str, ...], flag: str, help: str) -> Any:
    check = partial(checks.one_of, name=name, choices=choices)
    return _setting(default, check, flag, str, "|".join(choices), help)


@dataclass(frozen=True)
class Settings:
    """See :func:`anchorcrc_core.analyze`. ``seed`` is None unless ``rng`` was a whole number."""

    confidence_level: float = _setting(
        0.95, checks.confidence, "--level", float, "P", "the level of every interval"
    )
    known_ppv: float | None = _setting(
        None,
        partial(checks.fraction, name="The known PPV"),
        "--known-ppv",
        float,
        "P",
        "add the plug-in estimator",
        optional=True,
    )
    draws: int = _setting(
        DEFAULT_DRAWS,
        lambda value: checks.whole_number(value, "The number of draws", MIN_DRAWS, MAX_DRAWS),
        "--draws",
        int,
        "N",
        "posterior draws",
    )
    seed: int | None = _setting(0, checks.seed, "--seed", int, "N", "of the draws", optional=True)
    headline: str = _choice(
        "paper", "The headline interval", HEADLINES, "--headline", "the interval to report"
    )
    sampling: str = _choice(
        "simple",
        "The sampling design",
        SAMPLINGS,
        "--sampling",
        "by_signal: signals had their own sampling rate",
    )
    imputation: str = _choice(
        "unconfirmed",
        "The imputation",
        IMPUTATIONS,
        "--imputation",
        "all_signals: Appendix A as worded",
    )
    reference: str | None = _added(
        _label, "--reference", str, "LABEL", "the group or period to compare with; else the first"
    )
    review_sensitivity: Rate | None = _rate("sensitivity", "true cases that review finds")
    review_specificity: Rate | None = _rate("specificity", "non-cases that review clears")
    threshold: float | None = _added(
        partial(checks.positive, name="The threshold"),
        "--threshold",
        float,
        "N",
        "a count of cases that charts not found might carry the estimate across",
    )
    standard: str | tuple[tuple[int, float], ...] | None = _added(
        checked_standard,
        "--standard",
        typed_standard,
        "|".join([*STANDARDS, "AGE:WEIGHT,..."]),
        "the population to standardise to, for age",
        since=3,
    )
    reference_levels: tuple[tuple[str, str], ...] | None = _added(
        _levels,
        "--reference-levels",
        _typed_levels,
        "COL=LEVEL;...",
        "the subgroups to compare with",
        since=3,
    )
    per: int | None = _added(
        _per, "--per", int, "100|1000|100000", "write prevalences per so many people", since=3
    )

    def __post_init__(self) -> None:
        for name, definition in DEFINITIONS.items():
            if (value := getattr(self, name)) is not None or not definition.optional:
                object.__setattr__(self, name, definition.check(value))
        _ = self.accuracy  # The two rates are checked together.

    @property
    def accuracy(self) -> Accuracy | None:
        """The review's, if the study has adopted one."""
        return Accuracy.stated(self.review_sensitivity, self.review_specificity)


DEFINITIONS: dict[str, Definition] = {f.name: f.metadata["definition"] for f in fields(Settings)}
