"""``anchorcrc reproduce`` and ``anchorcrc audit``."""

import argparse
from pathlib import Path

import pandas as pd

from anchorcrc_core.checks import generator
from anchorcrc_core.methods.fit import NARROW_RATIO
from anchorcrc_core.presentation import numbers
from anchorcrc_core.presentation.simulations import paper_table
from anchorcrc_core.presentation.tables import Table, to_csv
from anchorcrc_core.simulation import published
from anchorcrc_core.simulation.audit import THRESHOLDS, audit, group_coverage
from anchorcrc_core.study import write_file


def _run_size(parser: argparse.ArgumentParser) -> None:
    defaults = {"--replicates": published.PAPER_REPLICATES, "--draws": published.PAPER_DRAWS}
    for flag, default in (defaults | {"--seed": 0}).items():
        parser.add_argument(
            flag, type=int, default=default, metavar="N", help=f"default: {default}"
        )
    parser.add_argument("--csv", type=Path, metavar="OUT", help="also write every figure")


def configure_reproduce(parser: argparse.ArgumentParser) -> None:
    _run_size(parser)
    parser.set_defaults(run=_reproduce)


def configure_audit(parser: argparse.ArgumentParser) -> None:
    _run_size(parser)
    parser.set_defaults(run=_audit)


def _reproduce(arguments: argparse.Namespace) -> int:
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


def _group_table(replicates: int, seed: int) -> Table:
    rng, sizes = generator(seed), (2, 3, 5, 10, 20)
    rows = [
        [
            f"{cases} cases each, sampled at {' and '.join(map(numbers.rate, rates))}",
            *(numbers.percent(group_coverage(n, rates, replicates, rng, cases)) for n in sizes),
        ]
        for cases, rates in ((20, (0.1,)), (20, (0.3,)), (20, (0.1, 0.5)), (6, (0.8,)))
    ]
    header = ["A total's coverage", *(f"{size} groups" for size in sizes)]
    many = numbers.percent(group_coverage(100, (0.1,), replicates, rng))
    note = f"With 100 groups of the first kind, {many}."
    return Table(header, rows, range(1, len(header)), note=note)


def _audit(arguments: argparse.Namespace) -> int:
    settings = audit(arguments.replicates, arguments.draws, arguments.seed)
    grid, papers = (settings[settings["source"] == source] for source in ("grid", "paper"))
    coverage = [
        [
            name,
            interval,
            *(numbers.percent(share) for share in (part[interval].min(), part[interval].max())),
            *(f"{(part[interval] < bound).sum()} of {len(part)}" for bound in (0.93, 0.91)),
        ]
        for name, part in (("The paper's scenarios", papers), ("The grid", grid))
        for interval in ("paper", "finite_population")
    ]
    header = ["Settings", "Interval", "Worst", "Best", "Under 93%", "Under 91%"]
    most = numbers.percent(settings["no_estimate"].max())
    note = f"Among runs with an estimate. In the worst setting {most} had none."
    print(Table(header, coverage, range(2, 6), note=note).to_text(), end="\n\n")

    kinds = {
        "Paper's interval covers under 90%": grid[grid["paper"] < 0.9],
        "Paper's interval covers 93% or more": grid[grid["paper"] >= 0.93],
        "The paper's scenarios": papers,
    }
    firing = [
        [
            f"{name} ({len(part)})",
            *(numbers.percent(part[f"notice_{t}"].mean()) for t in THRESHOLDS),
        ]
        for name, part in kinds.items()
    ]
    header = ["The notice fires, at a width ratio of", *map(str, THRESHOLDS)]
    print(Table(header, firing, range(1, len(header)), note=f"In use: {NARROW_RATIO}.").to_text())
    print(f"\n{_group_table(arguments.replicates, arguments.seed).to_text()}")
    if arguments.csv:
        write_file(arguments.csv, to_csv(settings))
    return 0
