"""From the files and what the user has stated, to the people, their readings and their counts."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from anchorcrc_core.files.given import File
from anchorcrc_core.files.questions import THIRD
from anchorcrc_core.files.records.id_list import IdList
from anchorcrc_core.files.records.linked_rows import LinkedRows, gather
from anchorcrc_core.files.records.readings import readings_in_tables
from anchorcrc_core.files.records.review import who_was_sampled
from anchorcrc_core.files.records.roles import Part, Roles
from anchorcrc_core.files.records.tabulate import count_people
from anchorcrc_core.files.sheets.values import MISSING
from anchorcrc_core.intake.codebook import Codebook, codebook_of
from anchorcrc_core.intake.contents import NOT_DRAWN, Contents, contents_of
from anchorcrc_core.intake.intake import Intake
from anchorcrc_core.intake.lines import lines_of
from anchorcrc_core.intake.stated import Stated
from anchorcrc_core.model.checks import InputError, listed, quoted
from anchorcrc_core.model.draw_record import Draw
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.model.review import Progress
from anchorcrc_core.review.attribution import is_named_for_disagreements
from anchorcrc_core.review.expected import expected_worksheets, list_as_drawn
from anchorcrc_core.review.handed_out import HandedOut
from anchorcrc_core.review.returns import match

_NO_SIGNAL = Notice(
    "no_signal_named",
    "No signal is named, so this is the random sample's estimate alone.",
    "Name the signal.",
)


def _returning(rows: LinkedRows, sheets: Collection[int]) -> LinkedRows:
    """These tables turn out to hold charts that were handed out."""
    return rows.recast(
        [
            replace(roles, is_returned=True, sampled=None) if i in sheets else roles
            for i, (_, roles) in enumerate(rows.parts)
        ]
    )


def _first_round(rows: LinkedRows, people: IdList, size: int) -> list[str]:
    """Who was in a round that has no record: those of all its tables, of all but one, or of one."""
    tables = {i for i, (_, roles) in enumerate(rows.parts) if i and not roles.is_returned}
    for later in (set(), *({i} for i in tables), *(tables - {i} for i in tables), tables):
        with suppress(InputError):
            own = _returning(rows, later)
            sampled = who_was_sampled(
                own, readings_in_tables(own, ()), len(people.people) + people.known
            )[0]
            sampled &= own.known == MISSING
            drawn = people.people["id"][sampled[people.people.index]]
            if sampled.sum() == len(drawn) == size:
                return drawn.tolist()
    raise InputError(
        f"Add the results of the first round, of {size:,} people. They are not those in "
        f"{listed(rows.rows.names)}. If several are of a later round, say who read each."
    )


def _gathered(codebook: Codebook, parts: Sequence[Part]) -> tuple[LinkedRows, LinkedRows | None]:
    """The rows of the parts; and the same with a refreshed list's, if there is one."""
    later = [codebook.refreshed[:2]] if codebook.refreshed else []
    rows = gather([*parts, *later], codebook.maps, codebook.signal_maps)
    return (rows.recast([roles for _, roles in parts]), rows) if later else (rows, None)


def _of_worksheets(codebook: Codebook, at_the_draw: Roles, draw: Draw, stated: Stated) -> Intake:
    (listing, shown), *others = codebook.parts
    signals = tuple(dict.fromkeys([*shown.signals, *at_the_draw.signals]))
    rows, refreshed = _gathered(codebook, [(listing, replace(shown, signals=signals)), *others])
    rows, people, frame = list_as_drawn(rows, draw, at_the_draw)
    rows = replace(rows, recodes=(*draw.levels_as_drawn, *codebook.corrections.recodes))
    rows = rows.recast([shown, *(roles for _, roles in others)])
    rows = _returning(rows, [i for i, name in enumerate(rows.rows.names) if name in stated.read_by])
    unrecorded = [] if draw.history[0].draw else _first_round(rows, people, draw.rounds[0])
    try:
        handed_out = HandedOut.of(expected_worksheets(draw, frame, unrecorded), people)
    except InputError as error:
        raise InputError(f"{quoted(listing.name)} is not the list as it was. {error}") from None
    holds_a_chart = np.isin(rows.person, list(handed_out.readers))
    tables = {i for i, (_, roles) in enumerate(rows.parts) if i and not roles.is_returned}
    rows = _returning(rows, tables.intersection(rows.rows.sheet[holds_a_chart].tolist()))
    returns = match(rows, handed_out, stated.read_by)
    counted = count_people(
        _returning(rows, [i for i, (_, roles) in enumerate(rows.parts) if roles.is_returned]),
        None,
        codebook.tiering,
        draw,
        in_progress=stated.in_progress,
        handed_out=returns.readings,
        refreshed=refreshed,
        left_because=stated.left_because,
    )
    records = counted.records
    notices = [*returns.notices, *([] if shown.signals or shown.tier else [_NO_SIGNAL])]
    records = replace(
        records,
        warnings=(*records.warnings, *notices),
        progress=(records.progress or Progress())._replace(
            by_reviewer=returns.by_reviewer(counted.people.review.sampled)
        ),
    )
    return Intake(codebook, *counted._replace(records=records), returns)


def _of_tables(codebook: Codebook, draw: Draw | None, stated: Stated) -> Intake:
    if others := [name for name, who in stated.read_by.items() if who.casefold() != THIRD]:
        raise InputError(
            f"{quoted(others[0])} cannot be a named reviewer's, since no worksheets were handed out "
            "for these files. Add the study file, or leave out who read it."
        )
    rows, refreshed = _gathered(codebook, codebook.parts)
    as_drawn = draw.levels_as_drawn if draw else ()
    rows = replace(rows, recodes=(*as_drawn, *codebook.corrections.recodes))
    third_readers = [*stated.read_by, *filter(is_named_for_disagreements, rows.rows.names)]
    counted = count_people(
        rows,
        stated.population,
        codebook.tiering,
        draw,
        in_progress=stated.in_progress,
        third_readers=third_readers,
        refreshed=refreshed,
        left_because=stated.left_because,
    )
    return Intake(codebook, *counted)


def _about_strays(contents: Contents) -> Iterator[Notice]:
    left_alone = contents.left_alone
    if names := [name for name, why in left_alone.items() if why == NOT_DRAWN]:
        yield Notice(
            "results_left_alone",
            f"The results in {listed(names)} were not counted, since their people were not drawn.",
            "If they are of a later round, add that round's study file.",
        )


def take_in(files: Sequence[File], stated: Stated) -> Intake:
    """Raises a `Question` where the user can say what is meant, and otherwise an InputError."""
    contents = contents_of(files, stated)
    codebook, draw = codebook_of(contents, stated), contents.draw
    for sheet, roles in codebook.parts if stated.names.reported_by else ():  # In one pass, not two.
        sheet.load([*roles.columns, *filter(None, map(sheet.find, stated.names.reported_by))])
    names = [entry.sheet.name for entry in codebook.entries]
    if strays := stated.read_by.keys() - names[bool(codebook.at_the_draw) :]:
        raise InputError(
            f"Who read {listed(sorted(strays))} is given, but no file of results has that name. The "
            f"files are {listed(names, 30)}."
        )
    if codebook.at_the_draw and draw:
        intake = _of_worksheets(codebook, codebook.at_the_draw, draw, stated)
    else:
        intake = _of_tables(codebook, draw, stated)
    records, left_alone = intake.records, contents.left_alone
    listing = (
        (f"File {quoted(name)} was left alone: {why}", 1) for name, why in left_alone.items()
    )
    return replace(
        intake,
        records=replace(
            records,
            warnings=(*records.warnings, *codebook.notices, *_about_strays(contents)),
            account=(*records.account, *listing),
            _lines=tuple(
                lines_of(
                    codebook,
                    intake.refresh.people if intake.refresh else intake.people.rows,
                    records,
                )
            ),
            _left_alone=tuple(left_alone),
        ),
    )
