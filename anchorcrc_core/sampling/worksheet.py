"""The reviewers' worksheet. It shows neither signal nor tier, so that the review is blind."""

from collections.abc import Sequence

from anchorcrc_core.files.spreadsheet import new_workbook

MAX_SAMPLE = 1_000_000  # A worksheet has 1,048,576 rows.

_CHOICE = {
    "validate": "list",
    "source": ["yes", "no", "not found"],
    "input_message": "yes if the chart shows a case, no if not, not found if there is no chart.",
}


def worksheet(ids: Sequence[str]) -> bytes:
    with new_workbook() as (book, output):
        sheet = book.add_worksheet("Review")
        text = book.add_format({"num_format": "@"})
        sheet.set_column(0, 0, 24, text)
        sheet.set_column(1, 2, 14)
        sheet.write_row(0, 0, ["id", "sampled", "result"], book.add_format({"bold": True}))
        sheet.freeze_panes(1, 0)
        for row, person in enumerate(ids, start=1):
            sheet.write_string(row, 0, person, text)
            sheet.write_string(row, 1, "yes")
        sheet.data_validation(1, 2, len(ids), 2, _CHOICE)
    return output.getvalue()
