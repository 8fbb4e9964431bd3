"""The file of people, for a statistician. Unlike all else that anchorcrc writes, it holds IDs."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from anchorcrc_core.analysis.stratification import Stratification
from anchorcrc_core.files.records.linked_rows import LinkedRows
from anchorcrc_core.files.records.listing import ids_of
from anchorcrc_core.files.records.readings import NOWHERE, THIRD_READING
from anchorcrc_core.files.records.review import LEFT, NOT_ELIGIBLE
from anchorcrc_core.files.sheets.sheet import PEOPLE_COLUMNS
from anchorcrc_core.files.sheets.values import FINDINGS, INELIGIBLE, NO, YES, Distinct, normalised
from anchorcrc_core.files.spreadsheet import to_csv, to_workbook
from anchorcrc_core.intake.intake import Intake
from anchorcrc_core.model.checks import InputError, quoted
from anchorcrc_core.model.draw_record import stratum_name
from anchorcrc_core.model.study_counts import StudyCounts

# By status.
_RESULTS = np.array(["yes", "no", "ineligible", "", "not found", "pending", ""], dtype=object)


def _strata(data: StudyCounts) -> pd.DataFrame:
    """For each tier, the stratum in which it is analysed."""
    rows = []
    for (label, table), strata in zip(data.items(), Stratification.of(data).by_name(), strict=True):
        for stratum in (strata.get(tier.name) for tier in table.tiers):
            name = " + ".join(part.name for part in stratum.parts) if stratum else ""
            size, reviewed = (stratum.counts.size, stratum.counts.reviewed) if stratum else (0, 0)
            rows.append((stratum_name(label, name), size, size / reviewed if reviewed else np.nan))
    return pd.DataFrame(rows, columns=["stratum", "stratum_size", "weight"])


def _rounds(intake: Intake) -> "pd.Series[int]":
    """Blank if several rounds had no worksheets of anchorcrc's, since nothing tells them apart."""
    history, readings = intake.records.data.history, intake.readings
    plain = [number for number, each in enumerate(history, 1) if not each.is_handed_out] or [1]
    rounds = np.full(len(intake.people.status), np.nan if plain[1:] else plain[0], dtype=float)
    if intake.returns:
        of_worksheet = np.array([each.slot.round for each in intake.returns.handed_out.worksheets])
        own = readings.worksheet != NOWHERE
        rounds[readings.person[own]] = of_worksheet[readings.worksheet[own]]
    return pd.Series(rounds).where(intake.people.review.sampled).astype("Int64")


def _of_each_person(rows: LinkedRows, values: Distinct) -> "pd.Series[str]":
    """Rows of one person that differ are all given, so that none is picked in silence."""
    filled = np.array([bool(text) for text in values.texts])[values.positions]
    text = np.array(values.texts, dtype=object)[values.positions[filled]]
    pairs = pd.DataFrame({"person": rows.person[filled], "text": text}).drop_duplicates()
    several = pairs.duplicated("person", keep=False)
    joined = pairs[several].groupby("person")["text"].agg("; ".join)
    found: pd.Series[str] = pd.concat([pairs[~several].set_index("person")["text"], joined])
    return found.reindex(range(rows.count)).fillna("")


def _of_the_list(rows: LinkedRows) -> Iterator[tuple[str, "pd.Series[str]"]]:
    names: dict[str, str] = {}
    for sheet, roles in (part for part in rows.parts if not part[1].is_returned):
        sheet.load(sheet.columns)
        own = (roles.id, roles.result, roles.second_result)
        names |= {
            normalised(c): c for c in sheet.columns if c not in own and normalised(c) not in names
        }
    for name in names.values():
        yield name, _of_each_person(rows, rows.as_written(rows.find(name)))


def _of_the_worksheets(intake: Intake) -> Iterator[tuple[str, "pd.Series[str]"]]:
    """Each field comes from a reading that gave the final result: the third, or else the earlier."""
    draw, rows, readings = intake.records.draw, intake.people.rows, intake.readings
    assignments = map(draw.assignment_of, range(1, len(draw.rounds) + 1)) if draw else ()
    verdict = np.select(
        [intake.people.status == s for s in range(len(FINDINGS))], [YES, NO, INELIGIBLE], -2
    )
    stands = np.flatnonzero(
        (readings.row != NOWHERE) & (readings.answer == verdict[readings.person])
    )
    stands = stands[np.argsort(readings.turn[stands] % THIRD_READING, kind="stable")]
    for name in dict.fromkeys(name for each in assignments if each for name in each.fields):
        values = rows.as_written([s.find(name) if r.is_returned else None for s, r in rows.parts])
        texts = np.array(values.texts, dtype=object)[values.positions[readings.row[stands]]]
        given = pd.Series(texts, readings.person[stands])[texts != ""]
        yield name, given[~given.index.duplicated()].reindex(range(rows.count)).fillna("")


def people_table(intake: Intake) -> pd.DataFrame:
    """A row for each person in the counts. Only those with a status have a weight."""
    people, rows = intake.people, intake.people.rows
    table: pd.DataFrame = _strata(intake.records.data).iloc[people.tier].reset_index(drop=True)
    table["weight"] = table["weight"].where(people.status <= NOT_ELIGIBLE)
    table["result"] = np.where(people.review.unsure, "unsure", _RESULTS[people.status])
    table["id"] = table.index + 1 if rows.ids is None else ids_of(rows)
    table = table.assign(round=_rounds(intake))[list(PEOPLE_COLUMNS)]
    for source, columns in (("list", _of_the_list(rows)), ("review", _of_the_worksheets(intake))):
        for name, values in columns:
            own = name
            while normalised(own) in map(normalised, table.columns):
                own += f"_in_{source}"
            table[own] = values
    return table.loc[np.flatnonzero(people.status != LEFT)]


def people_file(intake: Intake, name: str) -> bytes:
    if not name.lower().endswith((".csv", ".xlsx")):
        raise InputError(f"The file of people, {quoted(name)}, must end in .csv or .xlsx.")
    table = people_table(intake)
    return to_csv(table) if name.lower().endswith(".csv") else to_workbook(table, "People")
