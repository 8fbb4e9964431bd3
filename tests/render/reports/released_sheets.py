"""The workbook's cells that programs read, by calls that release 1.0.0 (9cefb1e) has too.

Run as a script at that commit, it printed ``released_sheets.json``.
"""

import json
from io import BytesIO

import openpyxl

from anchorcrc_core import CRISP, CellCounts, Design, Labels, Plan, Study, analyze, analyze_groups
from anchorcrc_core.render.reports import build_report

PLAN = Plan(Design(1000, 0.1, 0.54, 0.72), 200)
STUDIES = {
    "one table": lambda: Study(
        analyze(CRISP, known_ppv=0.8, draws=1000), Labels(outcome="strokes"), PLAN, [PLAN]
    ),
    "groups": lambda: Study(
        analyze_groups({"A": CRISP, "B": CellCounts(16, 10, 4, 170, 20, 809)}, draws=1000)
    ),
    "no estimate": lambda: Study(analyze(CellCounts(1, 0, 0, 0, 3, 4), draws=1000)),
}


def sheets(study):
    book = openpyxl.load_workbook(BytesIO(build_report(study, ".xlsx")))
    return {sheet.title: [list(row) for row in sheet.values] for sheet in book}


def without_prose(found):
    """Sentences may be reworded."""
    found["Summary"] = found["Summary"][:8]
    for rows in (found["Estimates"], found.get("Designs", [[None]])):
        for row in rows[1:] if rows[0][-1] == "warnings" else ():
            row[-1] = row[-1] and "prose"
    for row in found["Methods"]:
        if row[0] in ("Methods", "Assumption", "Citation", "Made with"):
            row[1] = "prose"
    return found


if __name__ == "__main__":
    pins = (
        f"{json.dumps(k)}: {json.dumps(without_prose(sheets(v())))}" for k, v in STUDIES.items()
    )
    print("{\n" + ",\n".join(pins) + "\n}")
