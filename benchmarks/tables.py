"""Many groups or periods: the work should grow with their number, and an edit redo one."""

from functools import partial

from anchorcrc_core import CellCounts
from anchorcrc_core.analysis.from_counts import analyze_counts
from anchorcrc_core.analysis.settings import Settings
from anchorcrc_core.model.study_counts import StudyCounts
from benchmarks.measuring import median_seconds, report_ratio


def study(size: int, by: str, edit: int = 0) -> StudyCounts:
    tables = {
        str(i): CellCounts(14 + i % 7, 17 + edit * (i == 9), 3, 166, 66 + i, 763)
        for i in range(size)
    }
    return StudyCounts.several(tables, by)


def run() -> None:
    analysis = partial(analyze_counts, settings=Settings())
    for by in ("group", "period"):
        twenty, many, edited = median_seconds(
            partial(analysis, study(20, by)),
            partial(analysis, study(200, by)),
            partial(analysis, study(20, by, edit=1), earlier=analysis(study(20, by))),
            repeats=3,
        )
        report_ratio(f"200 {by}s / 20", many, twenty, 12)
        report_ratio(f"Editing one of 20 {by}s / all 20", edited, twenty, None)
