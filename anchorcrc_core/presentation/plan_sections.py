"""The sections about a study's designs."""

from anchorcrc_core.presentation import plans
from anchorcrc_core.presentation.blocks import Place, Section
from anchorcrc_core.study import Study


def design(study: Study) -> Section | None:
    if not (designs := plans.named(study.plan, study.pinned)):
        return None
    plan = study.plan or study.pinned[-1]
    caution = " The sample is too sparse for this formula to be reliable." * bool(plan.warnings)
    lead = f"A plan for a registry of {plan.design.population:,}. "
    return Section(
        "design",
        "Design",
        "Design",
        lead + plans.plan_sentence(plan, study.labels) + caution,
        Place.STAGE | Place.APPENDIX,
        lambda: [plans.precision_curves(plan, study.labels), plans.comparison_table(designs)],
        lambda: plans.plans_frame(designs),
    )
