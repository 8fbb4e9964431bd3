"""The one list of a study's sections, in the order in which they are shown."""

from collections.abc import Callable

from anchorcrc_core.presentation import plan_sections, result_sections
from anchorcrc_core.presentation.blocks import Place, Section
from anchorcrc_core.study import Study

# Each gives None for a study that does not have it.
_BUILDERS: tuple[Callable[[Study], Section | None], ...] = (
    result_sections.answer,
    result_sections.warnings,
    result_sections.estimators,
    result_sections.signals,
    result_sections.counts,
    result_sections.captures,
    result_sections.model,
    result_sections.posterior,
    plan_sections.design,
    result_sections.assumptions,
    result_sections.methods,
    result_sections.code,
)


def sections(study: Study, places: Place) -> list[Section]:
    built = (build(study) for build in _BUILDERS)
    return [section for section in built if section and section.places & places]
