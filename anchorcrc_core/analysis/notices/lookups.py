"""What warnings and their wording ask of a result, and of its groups or periods."""

from collections.abc import Callable

from anchorcrc_core.analysis.result import Result
from anchorcrc_core.model.checks import listed


def with_tables(result: Result) -> tuple[Result, ...]:
    return result, *(table for each in result.table_results.values() for table in with_tables(each))


def codes(*results: Result) -> set[str]:
    return {notice.code for each in results for notice in each.warnings}


def has_warnings(result: Result) -> bool:
    """Notes do not count."""
    return any(not notice.is_information for notice in result.warnings)


def labels_where(result: Result, holds: Callable[[Result], object]) -> list[str]:
    return [label for label, each in result.table_results.items() if holds(each)]


def named(result: Result, labels: list[str]) -> str:
    return f"{result.table_name}{'s' if len(labels) > 1 else ''} {listed(labels)}"
