"""The sections about subgroups and standardised figures. With periods, subgroups are the last one's."""

from functools import partial

from anchorcrc_core.analysis.levels import Levels
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.presentation.comparisons import changes
from anchorcrc_core.presentation.comparisons.comparison_sections import (
    Share,
    over_time,
    share_forest,
    share_row,
)
from anchorcrc_core.presentation.elements import palette
from anchorcrc_core.presentation.elements.blocks import Block, Place, Section, Text
from anchorcrc_core.presentation.elements.charts import Chart
from anchorcrc_core.presentation.elements.scale import Scale
from anchorcrc_core.presentation.result.sentences import joined, shortened
from anchorcrc_core.presentation.subgroups import subgroup_tables, subgroup_text
from anchorcrc_core.study import Study

_MOST_UNFOLDED = 30  # Levels in all. More would make the page too long to take in.

_section = partial(Section, assumes_faultless_review=True)


def _on_the_page(result: Result) -> Place:
    is_long = sum(map(len, result.subgroups.values())) > _MOST_UNFOLDED
    return Place.FOLDED if is_long else Place.PAGE


def table(study: Study) -> Section | None:
    when, result = changes.featured(study.analysis)
    if not result.subgroups:
        return None
    return _section(
        key="subgroups",
        name="Subgroups",
        heading=f"By {shortened(joined(list(result.subgroups)), 70)}{when}",
        finding="",
        places=_on_the_page(result) | Place.TERMINAL | Place.MAIN | Place.RESULTS | Place.EXHIBIT,
        caption=f"Estimated {study.labels.outcome} among {study.labels.population}{when}, by "
        f"{joined(list(result.subgroups))}",
        build=lambda: [subgroup_tables.journal_table(study, result)],
        frame=lambda: subgroup_tables.subgroups_frame(study),
    )


def _forest(result: Result, levels: Levels) -> list[Block | None]:
    scale, rows = Scale.of(result), []
    is_paired = any(level.standardised for level in levels.values())
    for name, level in levels.items():
        figures = {
            "crude" if is_paired else "": level.prevalence,
            "age-standardised": level.standardised,
        }
        for (kind, share), colour in zip(
            figures.items(), (palette.BLUE, palette.GREEN), strict=True
        ):
            detail = ", ".join(filter(None, [kind, "" if level.reliable else "unreliable"]))
            if share:
                row = share_row(name, detail, share, scale, colour)
                rows.append(row._replace(style="" if level.reliable else "muted"))
    return [
        share_forest(rows, result, "everyone, crude" if is_paired else "everyone") if rows else None
    ]


def by_column(study: Study) -> list[Section]:
    when, result = changes.featured(study.analysis)
    return [
        _section(
            key=f"subgroup-{place}",
            name=f"By {shortened(column, 20)}",
            heading=f"Prevalence{Scale.of(result).among} by {shortened(column, 50)}{when}",
            finding=subgroup_text.column_finding(column, result, when),
            places=_on_the_page(result) | Place.MAIN | Place.RESULTS,
            caption=f"Prevalence of {study.labels.outcome}{when}, at each level of {column}",
            build=partial(_forest, result, levels),
        )
        for place, (column, levels) in enumerate(result.subgroups.items(), 1)
    ]


def comparisons(study: Study) -> Section | None:
    when, result = changes.featured(study.analysis)
    if not any(len(levels) > 1 for levels in result.subgroups.values()):
        return None
    return _section(
        key="subgroup_comparisons",
        name="Subgroups compared",
        heading=f"Subgroups compared{when}",
        caption=f"Differences and ratios of prevalence{when}, each against its column's reference level",
        finding="",
        places=Place.FOLDED | Place.TERMINAL | Place.APPENDIX,
        build=lambda: [subgroup_tables.comparisons_table(result)],
    )


def accuracy(study: Study) -> Section | None:
    when, result = changes.featured(study.analysis)
    if not (result.subgroups and result.breakdown.ppv):
        return None
    finding = subgroup_text.missed_finding(result.subgroups, study.labels)
    return _section(
        key="subgroup_accuracy",
        name="Signal by subgroup",
        heading=f"How well the signals did in each subgroup{when}",
        finding=finding,
        places=Place.TERMINAL
        | (_on_the_page(result) | Place.MAIN if finding else Place.FOLDED | Place.APPENDIX)
        | (Place.RESULTS if finding else Place(0)),
        caption=f"Accuracy of the signals from {study.labels.signal_stream} in each subgroup{when}",
        build=lambda: [subgroup_tables.accuracy_table(result)],
    )


def _crude_and_standardised(result: Result) -> Chart:
    scale = Scale.of(result)
    shares: list[Share] = [
        (
            subgroup_text.standardised_heading(result),
            lambda each: each.standardised,
            palette.GREEN,
            "solid",
        ),
        ("Crude", lambda each: each.prevalence, palette.BLUE, "dash"),
    ]
    if result.periods:
        return over_time(result, "Prevalence", shares, scale)
    rows = [
        share_row(label.removeprefix("★ "), kind.lower(), share, scale, colour)
        for label, each in subgroup_tables.standardised_parts(result).items()
        for kind, figure, colour, _ in reversed(shares)
        if (share := figure(each))
    ]
    return share_forest(rows, result)


def standardised(study: Study) -> Section | None:
    result = study.analysis
    if not (note := subgroup_text.how_standardised(study)):
        return None
    return _section(
        key="standardised",
        name="Standardised",
        heading="Standardised for age",
        finding=subgroup_text.standardised_finding(result),
        places=Place.PAGE | Place.TERMINAL | Place.MAIN | Place.RESULTS,
        caption=f"Crude and age-standardised prevalence of {study.labels.outcome}",
        build=lambda: [
            subgroup_tables.standardised_table(result),
            _crude_and_standardised(result),
            Text(note, "note"),
        ],
        frame=lambda: subgroup_tables.standardised_frame(result),
    )
