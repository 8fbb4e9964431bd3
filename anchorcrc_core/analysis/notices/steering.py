"""How far earlier results steered later rounds of review, and whether the audit covers that.

A stratum that looked purer than it is gets few more reviews, and so keeps its error. Over many
strata those errors add up. See docs/validation.md.
"""

from anchorcrc_core.analysis.stratification import Stratification
from anchorcrc_core.model.strata import MAX_TIERS
from anchorcrc_core.model.study_counts import StudyCounts

# Any way of guiding a round holds up to so many strata, and so does the correction for errors.
MOST_STRATA_ANY_GUIDE = 5
# Today's way holds up to so many tiers, counting those of one name in all groups as one.
MOST_TIERS_GUIDED = MAX_TIERS


def steered_strata(data: StudyCounts, analysed: Stratification, *, unrecorded: bool = False) -> int:
    """The most strata that a steered round was shared out over, or one whose steering is ``unrecorded``.

    A record gives its own, whatever the report is then divided by. Without one they may be any.
    """
    if data.parts or data.is_series:
        parts = zip(data.apart().values(), analysed.apart(data), strict=True)
        own = [steered_strata(*part, unrecorded=unrecorded) for part in parts]
        return sum(own) if data.is_total else max(own)  # Only groups' biases add up.
    rounds = (each for each in data.steered_rounds if each.guided is None or not unrecorded)
    sampled = sum(tier.unreviewed > 0 for tier in analysed.tiers)
    counts = (min(each.draw.sampled_strata, sampled) if each.draw else sampled for each in rounds)
    return max(counts, default=0)


def too_many_to_guide(data: StudyCounts) -> bool:
    tiers = zip(data.tiers, data.tier_kinds, strict=True)
    return data.is_total and len({kind for tier, kind in tiers if tier.size}) > MOST_TIERS_GUIDED
