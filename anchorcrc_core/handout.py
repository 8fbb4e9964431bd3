"""Worksheets for the reviewers: of a round that is drawn, or of charts that are handed over."""

import io
import os
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from anchorcrc_core.analysis.from_records import analyze_records
from anchorcrc_core.files.formats import Source
from anchorcrc_core.files.given import File, files_at
from anchorcrc_core.files.outputs import write_file
from anchorcrc_core.files.records.id_list import IdList
from anchorcrc_core.files.records.listing import as_recorded, read_id_list
from anchorcrc_core.files.records.roles import require_columns
from anchorcrc_core.files.records.tiering import Tiering
from anchorcrc_core.files.sheets.values import ValueMap, checked_maps
from anchorcrc_core.intake.contents import Contents, contents_of
from anchorcrc_core.intake.intake import Intake
from anchorcrc_core.intake.read_records import as_names, several, who_read
from anchorcrc_core.intake.stated import Names, Stated
from anchorcrc_core.intake.take_in import take_in
from anchorcrc_core.methods.strata.allocation import in_proportion
from anchorcrc_core.model.checks import InputError, quoted
from anchorcrc_core.model.checks import listed as listed_names
from anchorcrc_core.model.draw_record import Draw, read_draw
from anchorcrc_core.model.imports import Columns
from anchorcrc_core.model.notice import Notice
from anchorcrc_core.model.review import Assignment
from anchorcrc_core.planning.interfaces import AnyPlan
from anchorcrc_core.planning.next_round import NextRound, RoundForecast, review_more
from anchorcrc_core.review.expected import signals_fingerprint, worksheets_of
from anchorcrc_core.review.hand_over import handed_over
from anchorcrc_core.review.worksheets import Worksheet
from anchorcrc_core.sampling import list_draws
from anchorcrc_core.sampling.sample import Sample
from anchorcrc_core.saved.study_file import to_json
from anchorcrc_core.study import Study


@dataclass(frozen=True, eq=False)
class Handout:
    """Worksheets, and the study: the result of :func:`hand_out` or :func:`hand_over`.

    Attributes
    ----------
    study : Study
        Its ``draw`` is the record of the round, with its ``seed``.
    worksheets : list
        Each has its ``reviewer``, and its ``ids`` from top to bottom.
    warnings : list of Notice
        About the reading of the files, and a list that is not as the plan assumed.

    Examples
    --------
    >>> import pandas as pd
    >>> from anchorcrc_core import hand_out
    >>> people = pd.DataFrame({"mrn": range(500), "flag": [1, 0, 0, 0] * 125})
    >>> list(hand_out(people, 40, id="mrn", signal="flag", reviewers=["A", "B"]).files())
    ['worksheet-1-A.xlsx', 'worksheet-2-B.xlsx', 'study.json']
    """

    study: Study
    worksheets: Sequence[Worksheet] = field(repr=False)
    warnings: Sequence[Notice] = ()

    def files(self) -> dict[str, bytes]:
        """Each file's content, by its name."""
        draw, name = self.study.draw, "study"
        assert draw
        name += f"-round-{len(draw.rounds)}" if draw.rounds[1:] else ""
        name += f"-hand-over-{len(draw.hand_overs)}" if draw.own_hand_overs else ""
        return {each.file_name: each.to_bytes() for each in self.worksheets} | {
            f"{name}.json": to_json(self.study).encode()
        }

    def to_zip(self) -> bytes:
        with zipfile.ZipFile(output := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in self.files().items():
                archive.writestr(name, content)
        return output.getvalue()

    def write(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write the files, and give their paths. No file is replaced, as it may hold results."""
        files = {Path(folder, name): content for name, content in self.files().items()}
        if taken := [path.name for path in files if os.path.lexists(path)]:
            raise InputError(
                f"{quoted(taken[0])} is in that folder already, and may hold results. Choose "
                "another folder."
            )
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"Cannot make the folder {quoted(folder)}: {error.strerror}. Choose another."
            ) from None
        for path, content in files.items():
            write_file(path, content)
        return list(files)


def assigned(
    sample: Sample, listed: IdList, assignment: Assignment
) -> tuple[Draw, list[Worksheet]]:
    """The round's record, with who reads it, and its worksheets."""
    notes: dict[str, Any] = {"assignment": assignment.to_dict()}
    if listed.signalled.any():
        notes["signals_sha256"] = signals_fingerprint(listed)
    draw = read_draw(sample.record | notes)
    return draw, worksheets_of(draw, sample.ids, listed)


def reads_back(files: Sequence[File], stated: Stated, intake: Intake) -> bool:
    """Whether a further round's stamp could say how to read these files, which a trial draw shows.

    It cannot if the signals come from several files, say, or some results need a column of their own.
    """
    if intake.returns or intake.listed is None:
        return bool(intake.returns)
    data = intake.records.data
    try:
        trial = list_draws.draw_next(
            NextRound(RoundForecast(data, 0.95), 1), intake.records, intake.listed, 0
        )
        draws = {"a trial": assigned(trial, intake.listed, Assignment())[0]}
        again = take_in(files, Stated(answers=stated.answers, draws=draws)).records.data
    except InputError:
        return False
    return again.without_pending == data.without_pending


def _split(reviews: int | Mapping[str, int] | AnyPlan, listed: IdList) -> int | Mapping[str, int]:
    sizes = list_draws.strata_sizes(listed)
    if isinstance(reviews, AnyPlan):
        reviews = list_draws.as_planned(reviews, listed)
    if isinstance(reviews, Mapping) or not listed.tier_order:
        return reviews
    total = list_draws.checked_reviews(reviews, listed)
    split = in_proportion(list(sizes.values()), total)
    return dict(zip(sizes, split.tolist(), strict=True))


def _the_list(contents: Contents, stated: Stated) -> tuple[IdList, Columns]:
    """With its columns, as the record of the draw keeps them."""
    if len(contents.tables) != 1 or not stated.names.ids:
        tables = (
            f" The tables are {listed_names(s.name for s in contents.tables)}."
            if contents.tables[1:]
            else ""
        )
        raise InputError(
            f"A first round is drawn from one list, whose ID column must be named.{tables}"
        )
    if stated.names.results or stated.read_by:
        raise InputError(
            "A first round has no results yet, so leave out their column and who read them."
        )
    require_columns(contents.tables, [*stated.names.every, *stated.maps])
    roles = stated.roles_in(sheet := contents.tables[0])
    people = read_id_list((sheet, roles), stated.maps, stated.tiering)
    named = Columns(
        roles.id,
        roles.signals,
        roles.tier,
        by_stream=stated.tiering.by_stream,
        group=roles.group,
        known=roles.known,
    )
    return people, as_recorded(named, people, stated.maps)


def _refuse_other_columns(now: Columns, recorded: Columns, stated: Stated) -> None:
    """Every round is repeated from the last one's record, so all must read the list in one way."""
    parts = {
        "signals": "signals",
        "tier": "tier",
        "cuts": "cuts or bands",
        "by_stream": "tiers by stream",
    }
    is_given = stated.names.signals or stated.names.tier or stated.tiering != Tiering()
    changed = [
        words for part, words in parts.items() if getattr(now, part) != getattr(recorded, part)
    ]
    if is_given and changed:
        raise InputError(
            f"A further round keeps the signals and tiers of the first. Leave out the {changed[0]}; you "
            "can still name them when you estimate."
        )


def _stated(
    *,
    result: str | Sequence[str] | None = None,
    values: Mapping[str, ValueMap] | None = None,
    sheet: str | Sequence[str] | None = None,
    encoding: str | None = None,
    read_by: Mapping[str, str] | None = None,
) -> Stated:
    return Stated(
        Names(results=as_names(result)),
        answers=who_read(read_by),
        tabs=as_names(sheet),
        encoding=encoding,
        maps=checked_maps(values or {}),
    )


def hand_out(
    source: Source | Sequence[Source],
    reviews: int | Mapping[str, int] | AnyPlan,
    *,
    id: str | None = None,
    signal: str | Sequence[str] = (),
    tier: str | None = None,
    cut: Sequence[float] = (),
    bands: int | None = None,
    by_stream: bool = False,
    values: Mapping[str, ValueMap] | None = None,
    seed: int | None = None,
    reviewers: Sequence[str] = (),
    read_twice: int = 0,
    target: float | None = None,
    case_definition: str = "",
    encoding: str | None = None,
    result: str | Sequence[str] | None = None,
    sheet: str | Sequence[str] | None = None,
    read_by: Mapping[str, str] | None = None,
    fields: Sequence[str] = (),
    known: str | None = None,
) -> Handout:
    """Draw charts for review, and make a blind worksheet for each reviewer.

    Parameters
    ----------
    source : DataFrame or path, or a list of them
        The registry's list. With the worksheets of earlier rounds beside it, or given their folder,
        this draws a further round, guided by their results, and needs no column named.
    reviews : int, dict, Plan or TierPlan
        How many people to draw. A number gives a simple random sample, or with tiers a sample in
        proportion that has ten in each. A dict or a plan gives each tier's number.
    id, signal, tier, cut, bands, by_stream, values, encoding
        As for :func:`read_records`. The worksheets remember them.
    seed : int, optional
        The same seed and IDs give the same worksheets. By default one is chosen, and recorded.
    reviewers : list of str, optional
        Their names. In a further round they are by default the last round's.
    read_twice : int, optional
        How many of the people are on two worksheets.
    target : float, optional
        The ± in cases at which review may stop. It can be fixed only in the first round.
    case_definition : str, optional
        It is printed on the worksheets.
    result, sheet, read_by
        As for :func:`read_records`, where it asks about the files.
    fields : list of str, optional
        Further columns for the reviewers to fill in, such as a date of recurrence.
    known : str, optional
        The column with a status that is already established. Only people for whom it is blank are drawn.

    Returns
    -------
    Handout
        Call its ``write`` with a folder. Later, give the list and the worksheets to
        :func:`read_records`.

    Examples
    --------
    >>> import pandas as pd
    >>> from anchorcrc_core import hand_out
    >>> people = pd.DataFrame({"mrn": range(500), "flag": [1, 0, 0, 0] * 125})
    >>> handout = hand_out(people, 40, id="mrn", signal="flag", reviewers=["A", "B"], read_twice=10)
    >>> sum(len(worksheet.ids) for worksheet in handout.worksheets)
    50
    """
    stated = _stated(result=result, values=values, sheet=sheet, encoding=encoding, read_by=read_by)
    stated = replace(
        stated,
        names=replace(
            stated.names, ids=as_names(id), signals=as_names(signal), tier=tier, known=known
        ),
        tiering=Tiering(cut, bands, bool(by_stream)),  # type: ignore[arg-type]
    )
    files = files_at(several(source))
    contents = contents_of(files, stated)
    seed = list_draws.new_seed() if seed is None else seed
    if (earlier := contents.draw) and earlier.is_handed_out:
        if target not in (None, earlier.target):
            raise InputError("The target was fixed at the first draw, and cannot be changed now.")
        intake, last = take_in(files, stated), earlier.next_assignment
        _refuse_other_columns(intake.records.columns, earlier.columns or Columns(), stated)
        assignment = Assignment(
            reviewers or last.reviewers,
            read_twice,
            case_definition=case_definition or last.case_definition,
            fields=fields or last.fields,
        )
        assert intake.listed
        listed, warnings = intake.listed, intake.records.warnings
        more = review_more(analyze_records(intake.records, draws=100), reviews)  # type: ignore[arg-type]
        sample = list_draws.draw_next(more, intake.records, listed, seed)
    else:
        assignment = Assignment(reviewers, read_twice, target, case_definition, fields)
        group = list_draws.own_rate_column(reviews) if isinstance(reviews, AnyPlan) else None
        listed, columns = _the_list(
            contents, replace(stated, names=replace(stated.names, group=group or None))
        )
        misfit = isinstance(reviews, AnyPlan) and list_draws.against_the_plan(reviews, listed)
        warnings = (*listed.warnings, *([misfit] if misfit else []))
        sample = list_draws.draw_first(listed, columns, _split(reviews, listed), seed, None)
    draw, worksheets = assigned(sample, listed, assignment)
    return Handout(
        Study(plan=reviews if isinstance(reviews, AnyPlan) else None, draw=draw),
        worksheets,
        warnings,
    )


def hand_over(source: Source | Sequence[Source], old: str, new: str, **options: Any) -> Handout:
    """Make a worksheet of the charts that one reviewer has left unread, for another.

    Parameters
    ----------
    source : DataFrame or path, or a list of them
        The registry's list with the worksheets so far, or their folder.
    old, new : str
        Who gives the charts up, and who takes them over. A chart that ``new`` has too is read only once.
    **options
        ``result``, ``values``, ``sheet``, ``encoding`` and ``read_by``, as for :func:`read_records`.

    Returns
    -------
    Handout
        Keep its files with the others, and keep the worksheet of ``old`` as well.

    Examples
    --------
    >>> import pandas as pd
    >>> from anchorcrc_core import hand_out, hand_over
    >>> people = pd.DataFrame({"mrn": range(500), "flag": [1, 0, 0, 0] * 125})
    >>> paths = hand_out(people, 40, id="mrn", signal="flag", reviewers=["A", "B"]).write("review")
    >>> list(hand_over([people, *paths], "A", "C").files())
    ['worksheet-3-C.xlsx', 'study-hand-over-1.json']
    """
    files, stated = files_at(several(source)), _stated(**options)
    draw = contents_of(files, stated).draw
    if not (draw and draw.is_handed_out and (intake := take_in(files, stated)).returns):
        raise InputError(
            "Only the charts of anchorcrc's worksheets can be handed over. Give the list, and every "
            "worksheet so far."
        )
    draw, worksheets = handed_over(intake.returns, draw, old, new)
    return Handout(Study(draw=draw), worksheets, intake.records.warnings)
