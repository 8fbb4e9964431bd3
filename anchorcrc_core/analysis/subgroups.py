"""Add subgroups and standardised figures to a finished result. They change nothing that it had."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from anchorcrc_core.analysis.comparing import compare, trend
from anchorcrc_core.analysis.domains import Domain
from anchorcrc_core.analysis.levels import Level, Levels
from anchorcrc_core.analysis.notices import subgroup_notices
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.analysis.standardising import (
    Standardised,
    Standardiser,
    cells_by_age,
    with_bands,
)
from anchorcrc_core.methods.strata.estimands import Term
from anchorcrc_core.model import checks
from anchorcrc_core.model.checks import InputError, quoted
from anchorcrc_core.model.subgroups import Cell, Subgroup

Kind = TypeVar("Kind", bound=Result)


def _check_references(result: Result) -> None:
    subgroups = result.data.subgroups
    columns = {each.column: each.levels for each in subgroups.columns} if subgroups else {}
    for column, level in result.settings.reference_levels or ():
        if level not in columns.get(column, ()):
            reason = (
                f"its levels are {checks.listed(columns[column])}"
                if column in columns
                else "nothing is reported by it"
            )
            raise InputError(
                f"The reference level of {quoted(column)} is {quoted(level)}, but {reason}."
            )


def _levels(result: Result, subgroup: Subgroup, standardiser: Standardiser | None) -> Levels:
    everyone, settings = (
        Domain.of(result.data, result.stratification, subgroup.cells),
        result.settings,
    )
    cells: dict[int, list[Cell]] = {}
    banded = (
        with_bands(result.data, subgroup.cells, standardiser.bands)
        if standardiser
        else subgroup.cells
    )
    for cell in banded:
        cells.setdefault(cell.level, []).append(cell)
    domains = {
        subgroup.levels[level]: replace(everyone, cells=cells[level]) for level in sorted(cells)
    }
    figures = standardiser.together(domains) if standardiser else {}
    return Levels(
        {
            name: Level(each, settings.confidence_level, figures.get(name))
            for name, each in domains.items()
        },
        dict(settings.reference_levels or ()).get(subgroup.column),
    )


def _by_age(result: Result, standardiser: Standardiser) -> Domain:
    return Domain.of(
        result.data, result.stratification, cells_by_age(result.data, standardiser.bands)
    )


def _compared(result: Kind, figures: Mapping[str, Standardised]) -> Kind:
    """Its groups or periods, each with its standardised figure if it has one."""
    level = result.settings.confidence_level
    shares: dict[str, Term | None] = {
        k: figures[k].share if k in figures else None for k in result.table_results
    }
    comparisons = {}
    for label, crude in result.comparisons.items():
        difference, ratio = compare(shares[label], shares[result.reference], level)
        comparisons[label] = replace(
            crude, standardised_difference=difference, standardised_ratio=ratio
        )
    tables = {
        k: replace(each, standardised=figures.get(k)) for k, each in result.table_results.items()
    }
    result = replace(result, table_results=tables, comparisons=comparisons)
    if not result.periods:
        return result
    in_order = [shares[label] for label in result.data.part_labels]
    return replace(result, standardised_trend=trend(in_order, result.data.timeline, level))


def _with_levels(result: Kind, standardiser: Standardiser | None) -> Kind:
    """Of one table, or of a total. With an age column, its groups are standardised as levels are."""
    if not (result.headline and (subgroups := result.data.subgroups)):
        return result
    by_column = {
        each.column: _levels(result, each, None if each.column == subgroups.age else standardiser)
        for each in subgroups.columns
    }
    result = replace(result, subgroups=by_column)
    if not (standardiser and result.groups and subgroups.age):
        return result
    everyone = _by_age(result, standardiser)
    tiers = zip(result.data.labels, result.data.tiers_of_tables, strict=True)
    return _compared(result, standardiser.together({k: everyone.in_tiers(own) for k, own in tiers}))


def with_subgroups(result: Kind) -> Kind:
    choice, level = result.settings.standard, result.settings.confidence_level
    standardiser = Standardiser.of(result.data, choice, level) if choice else None
    _check_references(result)
    if not (standardiser or result.data.subgroups):
        return result
    if result.periods:
        periods = {
            label: _with_levels(each, standardiser) for label, each in result.periods.items()
        }
        result = replace(result, table_results=periods)
        if standardiser:
            domains = {
                k: _by_age(each, standardiser) for k, each in result.estimated_tables.items()
            }
            result = _compared(result, standardiser.together(domains))
    else:
        result = _with_levels(result, standardiser)
        if standardiser and result.headline:
            result = replace(result, standardised=standardiser.alone(_by_age(result, standardiser)))
    return replace(
        result, warnings=(*result.warnings, *subgroup_notices.about(result, standardiser))
    )
