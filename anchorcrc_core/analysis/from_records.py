"""Analyses of loaded records."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from anchorcrc_core import checks
from anchorcrc_core.analysis.entry import analyze
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.notice import Notice, RecordNotice
from anchorcrc_core.records.tabulate import Records


def with_record_warnings(result: Result, warnings: Iterable[Notice]) -> Result:
    about_records = tuple(RecordNotice(each.code, each.message) for each in warnings)
    return replace(result, warnings=about_records + result.warnings)


def record_warnings(result: Result) -> tuple[Notice, ...]:
    return tuple(notice for notice in result.warnings if isinstance(notice, RecordNotice))


def analyze_records(records: Records, **options: Any) -> Result:
    """Analyse loaded records, by group if they have groups, and keep their warnings.

    The options are those of :func:`analyze`.
    """
    checks.instance(records, "records", Records)
    return with_record_warnings(analyze(records.data, **options), records.warnings)
