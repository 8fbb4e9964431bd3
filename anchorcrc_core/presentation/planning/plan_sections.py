"""The sections about a study's designs."""

from anchorcrc_core.planning.tier_plan import TierPlan
from anchorcrc_core.presentation.elements.blocks import Block, Place, Section
from anchorcrc_core.presentation.planning import plans, tier_plans
from anchorcrc_core.study import Study


def design(study: Study) -> Section | None:
    if not (designs := plans.named(study.plan, study.pinned)):
        return None
    name, plan = next(iter(designs.items()))
    caution = " The sample is too sparse for this formula to be reliable." * bool(plan.warnings)
    lead = f"{'A plan' if study.plan else name} for a registry of {plan.design.population:,}"
    sentence = plans.plan_sentence(plan, study.labels)

    def blocks() -> list[Block | None]:
        return [
            plans.precision_curves(plan, study.labels),
            tier_plans.split_table(plan) if isinstance(plan, TierPlan) else None,
            plans.comparison_table(designs),
        ]

    return Section(
        "design",
        "Design",
        "Design",
        f"{lead}: {sentence[0].lower()}{sentence[1:]}{caution}",
        Place.STAGE | Place.APPENDIX,
        blocks,
        lambda: plans.plans_frame(designs),
        assumes_faultless_review=True,
    )
