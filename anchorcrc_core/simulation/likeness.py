"""A registry in which a study's estimates are the truth."""

import numpy as np

from anchorcrc_core.analysis.stratification import Stratification
from anchorcrc_core.methods import stratified
from anchorcrc_core.strata import StudyCounts, Tier, TierTable


def census_like(data: StudyCounts) -> tuple[StudyCounts, tuple[int, ...]]:
    """Its tiers as they are analysed, each with its estimated cases; and each tier's reviews."""
    analysed = Stratification.of(data)
    # Rounding the running total keeps the sum right over many small tiers.
    running = np.floor(np.cumsum(stratified.estimates(analysed.strata)) + 0.5 + 1e-9)
    cases = iter(np.diff(running, prepend=0).tolist())

    def known(tier: Tier) -> Tier:
        found = next(cases)
        return Tier(tier.name, found, tier.size - found, 0, signalled=tier.signalled)

    tables = {
        label: TierTable(tuple(map(known, tiers)))
        for label, tiers in zip(data.labels, analysed.tables, strict=True)
        if tiers
    }
    census = StudyCounts(data.by, tuple(tables), tuple(tables.values()))
    return census, tuple(tier.reviewed for tier in analysed.tiers)
