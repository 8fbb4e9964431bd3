"""Analyses of loaded records."""

from typing import Any

from anchorcrc_core.analysis.entry import analyze
from anchorcrc_core.analysis.result import Result
from anchorcrc_core.files.import_checks.empty_columns import refuse_empty_columns
from anchorcrc_core.files.records.tabulate import Records
from anchorcrc_core.model import checks


def analyze_records(records: Records, **options: Any) -> Result:
    """Analyse loaded records, with their groups, periods or tiers, and keep their warnings.

    Parameters
    ----------
    records : Records
        What :func:`read_records` returned.
    **options
        Those of :func:`analyze`. Unless ``sampling`` is given, the record of the draw decides it.

    Returns
    -------
    Analysis or GroupedAnalysis
        As :func:`analyze` returns it, with the records' warnings first.

    Examples
    --------
    >>> import pandas as pd
    >>> from anchorcrc_core import analyze_records, read_records
    >>> table = pd.DataFrame({"flag": [1, 1, 1, 1, 0, 0], "chart": [1, 0, None, None, 0, 0]})
    >>> records = read_records(table, signal="flag", result="chart", population=50)
    >>> analyze_records(records).headline.estimate
    2.0
    """
    checks.instance(records, "records", Records)
    if not records.data.reviewed:
        refuse_empty_columns(records.warnings)
    if records.sampling:
        options.setdefault("sampling", records.sampling)
    return analyze(records.with_its_reading, **options)
