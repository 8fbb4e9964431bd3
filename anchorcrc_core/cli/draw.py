"""``anchorcrc draw``."""

import argparse
import sys

from anchorcrc_core.cli.record_options import value_maps, with_map_advice
from anchorcrc_core.files.cells.values import UnknownValuesError
from anchorcrc_core.files.records.tiering import typed_cuts
from anchorcrc_core.model.checks import MAX_SEED, plural, typed_count
from anchorcrc_core.model.review import typed_names
from anchorcrc_core.review.hand_out import hand_out


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--records",
        action="append",
        required=True,
        metavar="FILE",
        help="the registry's list; for a further round, repeat with each worksheet",
    )
    add("--reviews", required=True, metavar="N", help="how many people to draw")
    add(
        "--out", required=True, metavar="FOLDER", help="where to write the worksheets and the study"
    )
    add("--id", metavar="COL", help="the ID column")
    add("--signal", action="append", default=[], metavar="COL", help="a signal column; repeatable")
    add("--tier", metavar="COL", help="the categories, or the score, that form tiers")
    add("--cut", default="", metavar="A,B,...", help="where to cut the tier's score into bands")
    add("--bands", type=int, metavar="N", help="in place of --cut, propose so many bands")
    add("--by-stream", action="store_true", help="a tier for each set of streams")
    add("--map", action="append", default=[], metavar="COL:VALUES=MEANING", help="what codes mean")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1250")
    add("--seed", metavar="N", help="default: one is chosen, and recorded")
    add("--reviewers", default="", metavar="A,B", help="their names")
    add("--read-twice", default="0", metavar="N", help="how many people are on two worksheets")
    add(
        "--target",
        type=float,
        metavar="N",
        help="the margin of error, in cases, at which review may stop",
    )
    add("--case-definition", default="", metavar="TEXT", help="printed on the worksheets")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    try:
        handout = hand_out(
            arguments.records,
            typed_count(arguments.reviews, "The number of reviews"),
            id=arguments.id,
            signal=arguments.signal,
            tier=arguments.tier,
            cut=typed_cuts(arguments.cut),
            bands=arguments.bands,
            by_stream=arguments.by_stream,
            values=value_maps(arguments.map),
            seed=None
            if arguments.seed is None
            else typed_count(arguments.seed, "The seed", MAX_SEED),
            reviewers=typed_names(arguments.reviewers),
            read_twice=typed_count(arguments.read_twice, "The number of charts read twice"),
            target=arguments.target,
            case_definition=arguments.case_definition,
            encoding=arguments.encoding,
        )
    except UnknownValuesError as error:
        raise with_map_advice(error) from None
    *sheets, study = handout.write(arguments.out)
    for notice in handout.warnings:
        print(f"anchorcrc: warning: {notice.message}", file=sys.stderr)
    draw = handout.worksheets[0].draw
    print(f"Drew {draw.rounds[-1]:,} of {draw.population:,} people with seed {draw.seed}.")
    for path, worksheet in zip(sheets, handout.worksheets, strict=True):
        print(f"{path}: {plural(len(worksheet.ids), 'chart')}")
    print(f"{study}: the study")
    print(
        "When charts have been read, give the list and each worksheet to anchorcrc estimate --records."
    )
    return 0
