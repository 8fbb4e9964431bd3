"""The audit of the corrected interval, on synthetic registries whose review errs."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from anchorcrc_core.methods.robustness.imperfect_review import corrected
from anchorcrc_core.methods.robustness.review_accuracy import Accuracy
from anchorcrc_core.methods.strata.allocation import IntArray
from anchorcrc_core.methods.strata.estimands import CellSum, evaluate, total
from anchorcrc_core.methods.strata.thin_tiers import ThinTierRule, estimable_strata
from anchorcrc_core.model import checks
from anchorcrc_core.model.counts import CellCounts
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.simulation.sampling import Sampler
from anchorcrc_core.validation.tier_audit import identical_groups, synthetic_tiers

ACCURACIES = ((0.8, 0.96), (0.8, 1.0), (0.9, 0.99), (0.99, 0.97))
# How many true cases, and how many true non-cases, a validation study checks.
VALIDATION = (50, 200)

# True signals, false signals, missed cases, others; and the reviews.
_TABLES = {
    "like CRISP": ((68, 15, 88, 858), 200),
    "rare": ((30, 30, 10, 1930), 400),
    "common": ((180, 20, 120, 280), 120),
    "small": ((22, 8, 8, 262), 60),
    "large": ((1500, 500, 500, 17_500), 2000),
    "mostly reviewed": ((45, 15, 15, 425), 400),
    "census": ((45, 15, 15, 425), 500),
}
_GROUPS = {"common": (44, 16, 36, 304), "rare": (8, 4, 4, 384)}


def _census(true: int, false: int, missed: int, others: int) -> CellCounts:
    return CellCounts(n1=true, n2=missed, n3=false, n4=others, n5=0, n6=0)


class Setting(NamedTuple):
    kind: str
    registry: str
    census: StudyCounts
    reviews: int
    design: str = "tiers"  # One simple random sample.


def settings() -> Iterator[Setting]:
    for name, (counts, reviews) in _TABLES.items():
        yield Setting("Two tiers", name, StudyCounts.one(_census(*counts)), reviews)
    for tiers, shape in product((3, 8, 30), ("score", "rare")):
        census = StudyCounts.one(synthetic_tiers(shape, tiers, 2000))
        yield Setting(f"{tiers} tiers", shape, census, 300)
    for tiers, shape in ((2, "score"), (5, "score"), (5, "rare")):
        census = StudyCounts.one(synthetic_tiers(shape, tiers, 2000))
        yield Setting("Two rounds", f"{shape}, {tiers} tiers", census, 300, "two_rounds")
    for groups, name in (*product((2, 5, 20), _GROUPS), (50, "common")):
        census = identical_groups(_census(*_GROUPS[name]), groups)
        yield Setting(f"{groups} groups", name, census, 100 * groups)
    yield Setting(
        "5 groups of 4 tiers", "score", identical_groups(synthetic_tiers("score", 4, 400), 5), 500
    )
    census = identical_groups(_census(*_GROUPS["common"]), 2)
    yield Setting("Two rounds", "2 groups", census, 200, "two_rounds")


@dataclass(frozen=True)
class _ErringSampler(Sampler):
    """It samples what review would say of everyone, so a second round follows its errors too."""

    called: IntArray

    @property
    def cases(self) -> IntArray:
        return self.called


def corrected_coverage(
    setting: Setting,
    rates: tuple[float, float],
    *,
    validated: bool,
    replicates: int,
    rng: np.random.Generator,
) -> dict[str, float]:
    """Of 95% intervals, among runs with an estimate. Each run has its own validation study."""
    census, truth, runs = setting.census, setting.census.confirmed, []
    sizes, cases = np.array([(tier.size, tier.cases) for tier in census.tiers]).T
    rule = ThinTierRule(census)
    for _ in range(replicates):
        called = rng.binomial(cases, rates[0]) + rng.binomial(sizes - cases, 1 - rates[1])
        sampler = _ErringSampler(census, (setting.reviews,), called)
        (reviewed,), (seen,) = sampler.draw(setting.design, 1, rng)
        checked = zip(rng.binomial(VALIDATION, rates).tolist(), VALIDATION, strict=True)
        accuracy = Accuracy(*(checked if validated else rates))
        if strata := estimable_strata(rule.pools(reviewed.tolist(), seen.tolist())):
            estimate, *limits = corrected([strata], accuracy, 0.95, total=census.is_total)
            plain = evaluate(total(CellSum(strata, census.is_total)), 0.95)[1:]
            covers = [low <= truth <= high for low, high in (limits, plain)]
            runs.append((*covers, estimate / truth - 1))
    means = np.mean(runs, axis=0).tolist()
    return dict(zip(("coverage", "uncorrected", "relative_bias"), means, strict=True))


def review_audit(replicates: int, seed: int) -> pd.DataFrame:
    """A row per registry and accuracy, both known and estimated from a validation study."""
    rng = checks.generator(seed)
    return pd.DataFrame(
        {"kind": setting.kind, "registry": setting.registry, "replicates": replicates}
        | {"sensitivity": rates[0], "specificity": rates[1], "validated": validated}
        | corrected_coverage(
            setting, rates, validated=validated, replicates=replicates, rng=rng.spawn(1)[0]
        )
        for setting, rates, validated in product(settings(), ACCURACIES, (False, True))
    )
