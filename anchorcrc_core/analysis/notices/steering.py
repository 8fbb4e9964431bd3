"""How far earlier results steered later rounds of review, and whether the audit covers that.

A stratum that looked purer than it is gets few more reviews, and so keeps its error. Over many
strata those errors add up. See docs/validation.md.
"""

from collections.abc import Iterable

from anchorcrc_core.analysis.stratification import Stratification
from anchorcrc_core.model.draw_record import Round
from anchorcrc_core.model.strata import MAX_TIERS, StudyCounts

# Any way of guiding a round holds up to so many strata, and so does the correction for errors.
MOST_STRATA_ANY_GUIDE = 5
# Today's way holds up to so many tiers, counting those of one name in all groups as one.
MOST_TIERS_GUIDED = MAX_TIERS


def steered_strata(rounds: Iterable[Round], analysed: Stratification) -> int:
    """The most strata that one of these rounds was shared out over.

    A record gives its own, whatever the report is then divided by. Without one they may be any.
    """
    sampled = sum(tier.unreviewed > 0 for tier in analysed.tiers)
    counts = (min(each.draw.sampled_strata, sampled) if each.draw else sampled for each in rounds)
    return max(counts, default=0)


def too_many_to_guide(data: StudyCounts) -> bool:
    tiers = zip(data.tiers, data.tier_kinds, strict=True)
    return data.is_total and len({kind for tier, kind in tiers if tier.size}) > MOST_TIERS_GUIDED
