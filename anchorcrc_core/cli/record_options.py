"""The flags that describe record files."""

import argparse
import csv
import re

from anchorcrc_core.checks import InputError, quoted, typed_count
from anchorcrc_core.records.reading import read_records
from anchorcrc_core.records.tabulate import GroupSizesNeededError, Population, Records
from anchorcrc_core.records.values import ANSWERS, UnknownValuesError

_MAP_ENTRY = re.compile(
    r'(?P<column>.+?):(?P<values>(?:"[^"\r\n]*"|[^":\r\n])*)=(?P<meaning>yes|no|missing)', re.I
)
_REPEATED = {
    "--records": ("FILE", "CSV, TSV, Excel, Stata or SAS; repeat to link files by ID"),
    "--signal": ("COL", "a signal column; repeat for several streams"),
    "--signal-list": ("FILE", "one stream's list of signalled IDs; repeatable"),
    "--id": ("COL", "the ID column; repeat if the files name it differently"),
    "--map": ("COL:VALUES=MEANING", "what codes mean, as in status:2,3=yes (or no, or missing)"),
    "--group-size": ("LABEL=N", "a group's size, if not everyone is listed; repeat for each"),
}
_SINGLE = {
    "--result": ("COL", "the review result; blank means not reviewed"),
    "--sampled": ("COL", "marks the random sample"),
    "--group": ("COL", "site, age band or stratum"),
    "--population": ("N", "the registry size, if not everyone is listed"),
    "--sheet": ("NAME", "the workbook sheet"),
    "--encoding": ("NAME", "the text encoding, such as cp1250"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("records, in place of the counts")
    for flag, (metavar, text) in _REPEATED.items():
        group.add_argument(flag, action="append", default=[], metavar=metavar, help=text)
    for flag, (metavar, text) in _SINGLE.items():
        group.add_argument(flag, metavar=metavar, help=text)


def _value_maps(entries: list[str]) -> dict[str, dict[object, bool | None]]:
    maps: dict[str, dict[object, bool | None]] = {}
    for entry in entries:
        found = _MAP_ENTRY.fullmatch(entry)
        if not found:
            raise InputError(
                f"--map {quoted(entry)} should look like COLUMN:2,3=yes, =no or =missing."
            )
        values = next(csv.reader([found["values"]], skipinitialspace=True), [])
        meaning = ANSWERS[found["meaning"].lower()]
        maps.setdefault(found["column"], {}).update(dict.fromkeys(values or [""], meaning))
    return maps


def _population(arguments: argparse.Namespace) -> Population:
    if not arguments.group_size:
        size = arguments.population
        return None if size is None else typed_count(size, "The registry size")
    if arguments.population is not None or not arguments.group:
        raise InputError("--group-size goes with --group, in place of --population.")
    pairs = (entry.rpartition("=") for entry in arguments.group_size)
    return {label: typed_count(n, f"The size of group {quoted(label)}") for label, _, n in pairs}


def input_files(arguments: argparse.Namespace) -> list[str]:
    """Every file that ``load`` reads, so that no output overwrites one."""
    return [*arguments.records, *arguments.signal_list]


def load(arguments: argparse.Namespace) -> Records | None:
    if not arguments.records:
        for flag in (*_REPEATED, *_SINGLE):
            fits_counts = arguments.counts_file and flag in ("--sheet", "--encoding")
            if getattr(arguments, flag[2:].replace("-", "_")) and not fits_counts:
                raise InputError(f"{flag} describes record files, so it needs --records.")
        return None
    if not arguments.result or not (arguments.signal or arguments.signal_list):
        raise InputError("--records needs --result, and --signal or --signal-list.")
    try:
        return read_records(
            arguments.records,
            result=arguments.result,
            signal=arguments.signal,
            signal_lists=arguments.signal_list,
            id=arguments.id,
            sampled=arguments.sampled,
            group=arguments.group,
            population=_population(arguments),
            values=_value_maps(arguments.map),
            sheet=arguments.sheet,
            encoding=arguments.encoding,
        )
    except UnknownValuesError as error:
        raise InputError(
            f"{error} Use --map COLUMN:VALUE,VALUE=yes, =no or =missing, with double quotes "
            "around a value that has a comma or a colon."
        ) from None
    except GroupSizesNeededError as error:
        raise InputError(f"{error} Use --group-size LABEL=N for each group.") from None
