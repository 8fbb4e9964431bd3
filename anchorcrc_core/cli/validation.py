"""``anchorcrc reproduce`` and ``anchorcrc audit``."""

import argparse
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from anchorcrc_core.files.outputs import refuse_losing_work, write_file
from anchorcrc_core.files.spreadsheet import to_csv
from anchorcrc_core.presentation.elements.tables import Table
from anchorcrc_core.presentation.simulation.simulations import paper_table
from anchorcrc_core.simulation import published
from anchorcrc_core.simulation.engine import check_replicates
from anchorcrc_core.validation import audit_tables
from anchorcrc_core.validation.accuracy_audit import accuracy_audit
from anchorcrc_core.validation.changes_audit import changes_audit
from anchorcrc_core.validation.comparison_audit import comparison_audit
from anchorcrc_core.validation.coverage_audit import audit, group_audit
from anchorcrc_core.validation.ineligible_audit import ineligible_audit
from anchorcrc_core.validation.robustness_audit import review_audit
from anchorcrc_core.validation.robustness_enumeration import enumeration_audit
from anchorcrc_core.validation.stopping_audit import stopping_audit
from anchorcrc_core.validation.stream_audit import stream_audit
from anchorcrc_core.validation.subgroup_audit import subgroup_audit
from anchorcrc_core.validation.tier_audit import real_audit, tier_audit, tiered_group_audit


class _Part(NamedTuple):
    title: str
    replicates: int
    measure: Callable[..., pd.DataFrame]
    tables: Callable[[pd.DataFrame], Iterable[Table]]
    uses_draws: bool = False


_PARTS = {
    "coverage": _Part("The headline intervals", 2000, audit, audit_tables.coverage_tables, True),
    "groups": _Part("Totals over groups", 2000, group_audit, audit_tables.group_tables),
    "real": _Part("Designs on the real registries", 4000, real_audit, audit_tables.real_tables),
    "tiers": _Part("Synthetic registries in tiers", 4000, tier_audit, audit_tables.tier_tables),
    "tiered-groups": _Part(
        "Totals over groups with tiers", 2000, tiered_group_audit, audit_tables.tier_tables
    ),
    "comparisons": _Part(
        "Comparisons and the signal's accuracy",
        2000,
        comparison_audit,
        audit_tables.comparison_tables,
    ),
    "accuracy": _Part(
        "The signal's accuracy in general", 2000, accuracy_audit, audit_tables.accuracy_tables
    ),
    "stopping": _Part(
        "Interim intervals and the stopping rule",
        10_000,
        stopping_audit,
        audit_tables.stopping_tables,
    ),
    "subgroups": _Part(
        "Subgroups and standardised figures", 500, subgroup_audit, audit_tables.subgroup_tables
    ),
    "ineligible": _Part(
        "Prevalence among the eligible", 100, ineligible_audit, audit_tables.ineligible_tables
    ),
    "changes": _Part("A study that changes", 500, changes_audit, audit_tables.change_tables),
    "streams": _Part("Each signal stream", 250, stream_audit, audit_tables.stream_tables),
    "review": _Part("A review that errs", 1000, review_audit, audit_tables.review_tables),
    "exact": _Part(
        "Every population of small registries",
        0,
        lambda replicates, seed: enumeration_audit(),
        audit_tables.enumeration_tables,
    ),
}
_USUAL = ("coverage", "groups", "real", "tiers")


def _draws_and_seed(parser: argparse.ArgumentParser) -> None:
    for flag, default in {"--draws": published.PAPER_DRAWS, "--seed": 0}.items():
        parser.add_argument(
            flag, type=int, default=default, metavar="N", help=f"default: {default}"
        )


def configure_reproduce(parser: argparse.ArgumentParser) -> None:
    runs = published.PAPER_REPLICATES
    parser.add_argument(
        "--replicates", type=int, default=runs, metavar="N", help=f"default: {runs}"
    )
    _draws_and_seed(parser)
    parser.add_argument("--csv", type=Path, metavar="OUT", help="also write every figure")
    parser.set_defaults(run=_reproduce)


def configure_audit(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--only",
        nargs="+",
        choices=_PARTS,
        default=list(_USUAL),
        metavar="PART",
        help=f"run only these of: {', '.join(_PARTS)}; default: {', '.join(_USUAL)}",
    )
    parser.add_argument("--replicates", type=int, metavar="N", help="default: each part's own")
    _draws_and_seed(parser)
    parser.add_argument(
        "--csv", type=Path, metavar="OUT", help="also write every figure of the first part"
    )
    parser.set_defaults(run=_audit)


def _reproduce(arguments: argparse.Namespace) -> int:
    if arguments.csv:
        refuse_losing_work(arguments.csv)  # Before the long wait.
    frames = []
    for table, runs in published.reproduce(arguments.replicates, arguments.draws, arguments.seed):
        frames.append(published.compare(table, runs))
        print(f"Table {table}: {published.STUDIES[table]}")
        print(paper_table(runs, frames[-1]).to_text(), end="\n\n", flush=True)
    figures = pd.concat(frames)
    agree, known = int(figures["agrees"].sum()), int((figures["known_difference"] != "").sum())
    unexplained = len(figures) - agree - known
    print(
        f"Of {len(figures)} published figures, {agree} agree within Monte Carlo error, "
        f"{known} are known differences (†) and {unexplained} differ otherwise (‡)."
    )
    if arguments.csv:
        write_file(arguments.csv, to_csv(figures))
    return int(unexplained > 0)


def _audit(arguments: argparse.Namespace) -> int:
    if arguments.csv:
        refuse_losing_work(arguments.csv)
    given = arguments.replicates
    for place, name in enumerate(dict.fromkeys(arguments.only)):
        part = _PARTS[name]
        replicates = part.replicates if given is None else check_replicates(given)
        runs = f"; {replicates:,} runs a setting" if part.replicates else ""
        print(f"{part.title} ({name}{runs})", end="\n\n", flush=True)
        # Each part starts from the seed, so that it gives the same figures when run alone.
        draws = {"draws": arguments.draws} if part.uses_draws else {}
        figures = part.measure(replicates=replicates, seed=arguments.seed, **draws)
        for table in part.tables(figures):
            print(table.to_text(), end="\n\n", flush=True)
        if arguments.csv and place == 0:
            write_file(arguments.csv, to_csv(figures))
    return 0
