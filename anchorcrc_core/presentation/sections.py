"""The one list of a study's sections, in the order in which they are shown."""

from collections.abc import Callable
from dataclasses import replace

from anchorcrc_core.presentation import (
    data_sections,
    member_sections,
    plan_sections,
    result_sections,
    robustness,
    robustness_sections,
    tier_sections,
)
from anchorcrc_core.presentation.blocks import Place, Section
from anchorcrc_core.presentation.sentences import UNCORRECTED
from anchorcrc_core.study import Study

# Each gives None for a study that does not have it.
_BUILDERS: tuple[Callable[[Study], Section | None], ...] = (
    result_sections.answer,
    result_sections.warnings,
    member_sections.trend,
    member_sections.reporting,
    data_sections.flow,
    member_sections.members,
    member_sections.comparisons,
    tier_sections.tiers,
    result_sections.estimators,
    result_sections.signals,
    member_sections.accuracy,
    data_sections.counts,
    data_sections.captures,
    result_sections.model,
    result_sections.posterior,
    robustness_sections.review_errors,
    robustness_sections.not_found,
    robustness_sections.guarantee,
    plan_sections.design,
    result_sections.assumptions,
    result_sections.methods,
    result_sections.code,
)


def _uncorrected(section: Section) -> Section:
    finding = section.finding and UNCORRECTED + section.finding
    return replace(section, heading=f"{section.heading} (uncorrected)", finding=finding)


def sections(study: Study, places: Place) -> list[Section]:
    is_corrected = robustness.is_corrected(study.result)
    return [
        _uncorrected(section) if is_corrected and section.assumes_faultless_review else section
        for build in _BUILDERS
        if (section := build(study)) and section.places & places
    ]
