"""``anchorcrc estimate``."""

import argparse
import json
import sys
from collections.abc import Callable
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any

from anchorcrc_core.analysis.from_counts import LONG_ANALYSIS, analyze_counts
from anchorcrc_core.analysis.from_records import (
    analyze_records,
)
from anchorcrc_core.analysis.settings import DEFINITIONS, Settings
from anchorcrc_core.analysis.streams import stream_rows
from anchorcrc_core.cli import record_options
from anchorcrc_core.files.counts.counts_files import read_counts
from anchorcrc_core.files.counts.counts_labels import added_periods
from anchorcrc_core.files.outputs import refuse_overwriting, write_file
from anchorcrc_core.files.records.tabulate import Records
from anchorcrc_core.files.sheets.values import typed_values
from anchorcrc_core.joining.choices import OutcomesDifferError
from anchorcrc_core.joining.studies import joined
from anchorcrc_core.model.checks import InputError, quoted, typed_count
from anchorcrc_core.model.counts import (
    CELL_MEANINGS,
    PARTS_OF_CELLS,
    CellCounts,
    PartOfCells,
    cell_name,
)
from anchorcrc_core.model.labels import Labels
from anchorcrc_core.model.periods import PERIOD_UNITS
from anchorcrc_core.model.strata import TierTable
from anchorcrc_core.model.study_counts import StudyCounts
from anchorcrc_core.presentation.elements.blocks import Notices, Place
from anchorcrc_core.presentation.result import analysis_tables, reading_section, record_tables
from anchorcrc_core.presentation.sections import sections
from anchorcrc_core.render import terminal
from anchorcrc_core.render.reports import build_report, report_suffix
from anchorcrc_core.saved.study_file import open_study, to_json
from anchorcrc_core.study import Study


def _parsed(parse: Callable[[str], Any], text: str) -> Any:
    """Left alone, argparse would put words of its own in place of the reason."""
    try:
        return parse(text)
    except ValueError as error:
        reason = error if isinstance(error, InputError) else f"{quoted(text)} is not a valid number"
        raise argparse.ArgumentTypeError(reason) from None


def _labelled_file(text: str) -> tuple[str, str]:
    label, _, path = text.partition("=")
    if not (label.strip() and path):
        raise InputError(f"{quoted(text)} should be a label and a file, as in 2024=study.json")
    return label, path


def configure(parser: argparse.ArgumentParser) -> None:
    meanings = "; ".join(f"{cell}: {meaning}" for cell, meaning in CELL_MEANINGS.items())
    parser.add_argument("counts", nargs="*", metavar="N", help=f"the six counts. {meanings}")
    parser.add_argument(
        "--counts", dest="counts_file", metavar="FILE", help="counts by site, period or tier"
    )
    parser.add_argument(
        "--no-overlap",
        action="store_true",
        help="with --counts: no person is in two rows, though one looks like a sum of others",
    )
    parser.add_argument("--open", metavar="FILE", help="a saved analysis, in place of the counts")
    for by, meaning in (("period", "periods to compare"), ("group", "sites to add up")):
        parser.add_argument(
            f"--{by}-study",
            action="append",
            default=[],
            type=partial(_parsed, _labelled_file),
            metavar="LABEL=FILE",
            help=f"join saved studies as {meaning}; once for each",
        )
    parser.add_argument(
        "--not-found",
        metavar="SIGNALLED,UNSIGNALLED",
        help="with six counts: how many of n5 and of n6 were sampled, but had no chart",
    )
    parser.add_argument(
        "--ineligible",
        metavar="SIGNALLED,UNSIGNALLED",
        help="with six counts: how many of n3 and of n4 were found not to belong in the registry",
    )
    record_options.configure(parser)

    add = parser.add_argument_group("settings").add_argument
    for name, setting in DEFINITIONS.items():
        parse = partial(_parsed, setting.parse)
        default = getattr(Settings, name)
        text = setting.help if default is None else f"{setting.help}; default: {default}"
        add(setting.flag, dest=name, type=parse, metavar=setting.metavar, help=text)

    add("--period-order", metavar="A,B,...", help="the periods, from the earliest to the latest")
    add("--period-unit", choices=PERIOD_UNITS, help="what one period is, if its label does not say")

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print JSON")
    add("--report", action="append", default=[], metavar="OUT", help=".docx, .html, .pptx or .xlsx")
    add("--finding", action="append", metavar="NAME", help="one for the main slides; up to 5 times")
    add("--no-appendix", action="store_true", help="leave the appendix out of the slides")
    add(
        "--no-subgroup-counts",
        action="store_true",
        help="leave raw counts of subgroups and streams out of reports",
    )
    add("--save", metavar="OUT", help="save the analysis as a JSON file")
    add("--title", dest="label_study", metavar="TEXT", help="the study's name")
    add("--outcome", dest="label_outcome", metavar="TEXT", help="what is counted, in the plural")
    add("--population-name", dest="label_population", metavar="TEXT", help="who is in the registry")
    add("--signal-name", dest="label_signal_stream", metavar="TEXT", help="the source of signals")
    add("--anchor-name", dest="label_anchor_stream", metavar="TEXT", help="the kind of review")
    add("--measure", dest="label_measure", metavar="TEXT", help="a name in place of prevalence")
    parser.set_defaults(run=run)


def _given(arguments: argparse.Namespace, kind: type, prefix: str = "") -> dict[str, Any]:
    values = {field.name: getattr(arguments, prefix + field.name) for field in fields(kind)}
    return {name: value for name, value in values.items() if value is not None}


def _show_progress(data: StudyCounts, step: str) -> None:
    if len(data.tiers) >= LONG_ANALYSIS and sys.stderr.isatty():
        print(f"{step:40}", end="\r", file=sys.stderr, flush=True)


def _joined(arguments: argparse.Namespace, changes: dict[str, Any]) -> Study:
    by = "period" if arguments.period_study else "group"
    try:
        return joined(getattr(arguments, f"{by}_study"), by, arguments.label_outcome, **changes)
    except OutcomesDifferError as error:
        raise InputError(f"{error} Use --outcome.") from None


def _part_of_cells(arguments: argparse.Namespace, part: PartOfCells) -> list[int]:
    flag = f"--{part.field.replace('_', '-')}"
    if (typed := getattr(arguments, part.field)) is None:
        return [0, 0]
    if not arguments.counts:
        raise InputError(f"{flag} goes with six counts. A file holds its own {part.words}.")
    return [typed_count(text, f"A count in {flag}") for text in typed.split(",")]


def _study(arguments: argparse.Namespace, records: Records | None) -> Study:
    changes = _given(arguments, Settings)
    parts = [_part_of_cells(arguments, part) for part in PARTS_OF_CELLS]
    if arguments.no_overlap and not arguments.counts_file:
        raise InputError("--no-overlap is about the rows of a counts file, so it needs --counts.")
    timing = typed_values(arguments.period_order or ""), arguments.period_unit
    if records:
        records = replace(records, data=records.data.timed(*timing))
        return Study(analyze_records(records, rng=changes.pop("seed", 0), **changes))
    if arguments.period_study or arguments.group_study:
        study = _joined(arguments, changes)
        return replace(study, counts=study.counts and study.counts.timed(*timing)).analysed()
    if arguments.open:
        study = open_study(arguments.open)
        if study.is_only_planned and not (changes or any(timing) or arguments.json):
            return study
        settings = replace(study.analysis.settings, **changes)
        changed = replace(
            study, result=None, settings=settings, counts=study.analysis.data.timed(*timing)
        )
        return changed.analysed() if changes or any(timing) else study
    if arguments.counts_file:
        if len(arguments.sheet) > 1:
            raise InputError("Counts are read from one sheet, so give --sheet once.")
        sheet = next(iter(arguments.sheet), None)
        data = read_counts(
            arguments.counts_file,
            sheet=sheet,
            encoding=arguments.encoding,
            no_overlap=arguments.no_overlap,
        ).timed(*timing)
        if not arguments.no_overlap and (doubt := added_periods(data)):
            advice = "Give them a column called period, or confirm with --no-overlap."
            print(f"anchorcrc: warning: {doubt} {advice}", file=sys.stderr)
        progress = partial(_show_progress, data)
        result = analyze_counts(data, Settings(**changes), progress=progress)
        progress("")
        return Study(result)
    if len(arguments.counts) != len(CELL_MEANINGS):
        raise InputError(f"Six counts are needed, n1 to n6; there are {len(arguments.counts)}.")
    counts = CellCounts(*map(typed_count, arguments.counts, map(cell_name, CELL_MEANINGS)))
    table = TierTable.from_cells(counts, *parts)
    return Study(analyze_counts(StudyCounts.one(table).timed(*timing), Settings(**changes)))


def _as_text(study: Study, records: Records | None) -> str:
    if study.is_only_planned:
        return terminal.as_text(sections(study, Place.TERMINAL))
    result, tables = study.analysis, []
    # Six numbers in a row are easily given in another order, so they are shown before the answer.
    cells = None if result.data.has_tiers else result.counts  # Pooled tiers would mislead.
    counts = [analysis_tables.counts_table(result.data, study.labels)] if cells else []
    before = [] if records or result.table_results else counts
    if records:
        tables += counts
        tables += [record_tables.account_table(records)]
        tables += filter(None, [record_tables.overlap_table(records)])
    doubts = [notice for notice in result.warnings if notice.if_right]
    rest = replace(result, warnings=tuple(n for n in result.warnings if n not in doubts))
    shown = terminal.as_text(sections(replace(study, result=rest), Place.TERMINAL))
    first = terminal.paragraphs(Notices(doubts))
    return "\n\n".join(
        [
            *first,
            *(table.to_text() for table in before),
            shown,
            *(table.to_text() for table in tables),
        ]
    )


def _as_json(study: Study, records: Records | None) -> str:
    content = study.analysis.to_dict()
    if records:
        content["account"] = [{"what": what, "count": n} for what, n in records.account]
        content["as_read"] = [line._asdict() for line in reading_section.lines(study.analysis.data)]
        content["streams"] = stream_rows(records, study.settings)
    return json.dumps(content, indent=2, allow_nan=False)


def _write_files(study: Study, arguments: argparse.Namespace) -> None:
    build = partial(build_report, findings=arguments.finding, appendix=not arguments.no_appendix)
    reports = {path: build(study, report_suffix(path)) for path in map(Path, arguments.report)}
    for path, content in reports.items():
        write_file(path, content)
    if arguments.report and (caution := study.small_count_caution(is_report=True)):
        advice = "--no-subgroup-counts leaves them out."
        print(f"anchorcrc: warning: {caution} {advice}", file=sys.stderr)
    if arguments.save is not None:
        write_file(Path(arguments.save), to_json(study).encode())
        if caution := study.small_count_caution(is_report=False):
            print(f"anchorcrc: warning: {caution}", file=sys.stderr)


def run(arguments: argparse.Namespace) -> int:
    sources = arguments.counts, arguments.counts_file, arguments.records, arguments.open
    if sum(map(bool, (*sources, arguments.period_study, arguments.group_study))) != 1:
        raise InputError(
            "Give one source: six counts, --counts FILE, --records FILE, --open FILE, or studies to "
            "join with either --period-study or --group-study."
        )
    studies = [path for _, path in (*arguments.period_study, *arguments.group_study)]
    files = [arguments.counts_file, *studies, *record_options.input_files(arguments)]
    inputs = map(Path, filter(None, files))
    outputs = list(map(Path, filter(None, [*arguments.report, arguments.save])))
    refuse_overwriting(inputs, [*outputs, arguments.people and Path(arguments.people)])
    if arguments.open:  # Saving over it is an update, but a report must not replace it.
        refuse_overwriting([Path(arguments.open)], map(Path, arguments.report))
    suffixes = [report_suffix(Path(report)) for report in arguments.report]
    if (arguments.finding or arguments.no_appendix) and ".pptx" not in suffixes:
        raise InputError("--finding and --no-appendix are for slides. Add --report OUT.pptx.")
    records = record_options.load(arguments)
    if records:
        refuse_overwriting(map(Path, record_options.files_in_folders(arguments, records)), outputs)
    study = _study(arguments, records)
    if arguments.threshold is not None and not study.analysis.data.not_found:
        raise InputError("--threshold asks what charts not found could change, and there are none.")
    study = replace(study, labels=replace(study.labels, **_given(arguments, Labels, "label_")))
    _write_files(replace(study, subgroup_counts=not arguments.no_subgroup_counts), arguments)
    print((_as_json if arguments.json else _as_text)(study, records))
    return 0
