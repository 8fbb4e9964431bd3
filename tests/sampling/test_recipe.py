"""The auditor's recipes in docs/drawing.md, run as they are printed."""

import hashlib
import os
import re
import shutil
import subprocess

import pytest

from anchorcrc_core import draw_sample
from tests.support import ROOT

SPELLINGS = ["P{}", "p-{}", "00{}", "Zoë {}", "à{}à", "a\\n{}", "%s  {}", "-n{}", "患者{}", "$x*{}"]
LINES = [
    "{}\r\n",
    "  {}\n",
    "{} \r\n",
    "\t{}\t\n",
    "\u00a0{} \u00a0\n",
    "{0}\n {0}\r\n",
    "{}\n\n \r\n",
]
IDS = [SPELLINGS[i % len(SPELLINGS)].format(i) for i in range(450)]
AWKWARD = "".join(LINES[i % len(LINES)].format(each) for i, each in enumerate(IDS))
AWKWARD = f"\ufefffirst\r\n{AWKWARD}{IDS[0]}\nlast"
RANKS = {
    hashlib.sha256(f"21518:{each}".encode()).hexdigest(): each for each in [*IDS, "first", "last"]
}
LOWEST = sorted(RANKS[rank] for rank in sorted(RANKS)[:400])


def recipe(language):
    page = (ROOT / "docs" / "drawing.md").read_text("utf-8")
    return re.search(rf"```{language}\n(.*?)```", page, re.S)[1]


def has_r_with_openssl():
    check = ["Rscript", "-e", "library(openssl)"]
    return shutil.which("Rscript") and subprocess.run(check, capture_output=True).returncode == 0


def drawn_by(command, script, locale, folder):
    """The number of people that a recipe counts in the awkward list, and whom it draws."""
    (folder / "ids.txt").write_bytes(AWKWARD.encode())
    (folder / "recipe").write_bytes(script.encode())
    environment = os.environ | {"LC_ALL": locale}
    printed = subprocess.check_output([command, "recipe"], cwd=folder, env=environment)
    drawn = (folder / "sample.txt").read_bytes().decode().splitlines()
    return int(printed.split()[-1]), sorted(drawn)


def test_anchorcrc_draws_the_lowest_ranks_from_an_awkward_list():
    assert {"first", "last"} <= set(LOWEST)  # Or losing one of them would not show.
    lines = [line for line in AWKWARD.removeprefix("\ufeff").split("\n") if line.strip()]
    sample = draw_sample(lines, 400, seed=21518, method="sha256")
    assert (sample.record["population"], sorted(sample.ids)) == (452, LOWEST)


@pytest.mark.skipif(not (shutil.which("sh") and shutil.which("sha256sum")), reason="needs a shell")
def test_the_shell_recipe_draws_the_same_people(tmp_path):
    assert drawn_by("sh", recipe("sh"), "C.UTF-8", tmp_path) == (452, LOWEST)


@pytest.mark.parametrize("locale", ["C.UTF-8", "C"])
def test_the_r_recipe_draws_the_same_people(locale, tmp_path):
    if not has_r_with_openssl():
        pytest.skip("needs R and its openssl package")
    assert drawn_by("Rscript", recipe("r"), locale, tmp_path) == (452, LOWEST)
