"""A registry in which a study's estimates are the truth."""

import numpy as np

from anchorcrc_core.analysis.result import Result
from anchorcrc_core.methods.robustness.imperfect_review import rogan_gladen
from anchorcrc_core.methods.robustness.review_accuracy import Accuracy
from anchorcrc_core.model.strata import Tier, TierTable
from anchorcrc_core.model.study_counts import StudyCounts


def census_like(
    result: Result, review: Accuracy | None = None
) -> tuple[StudyCounts, tuple[int, ...]]:
    """Its tiers as they are analysed, each with its estimated cases; and each tier's reviews."""
    data, analysed = result.data, result.stratification
    estimates = analysed.cases.estimates
    if review:
        estimates = np.array([rogan_gladen([each], *review.shares) for each in analysed.strata])
    # Rounding the running total keeps the sum right over many small tiers.
    running = np.floor(np.cumsum(estimates) + 0.5 + 1e-9)
    cases = iter(np.diff(running, prepend=0).tolist())

    def known(tier: Tier) -> Tier:
        found = next(cases)
        return Tier(tier.name, found, tier.size - found, 0, signalled=tier.signalled)

    tables = {
        label: TierTable(tuple(known(tier.counts) for tier in tiers))
        for label, tiers in zip(data.labels, analysed.tables, strict=True)
        if tiers
    }
    census = StudyCounts(data.by, tuple(tables), tuple(tables.values()))
    return census, tuple(tier.reviewed for tier in analysed.tiers)
