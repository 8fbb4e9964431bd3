"""A refusal that the user can answer without editing a file."""

from collections.abc import Sequence
from typing import Literal

from anchorcrc_core.model.checks import InputError, quoted

Topic = Literal["sheet", "id", "result", "read_by", "age_unit", "age_on", "recode"]

THIRD = "third"  # The answer for a file that a third reader filled in.

_FLAGS = {
    "sheet": "--sheet NAME, or FILE=NAME for one file alone",
    "id": "--id COLUMN",
    "result": "--result COLUMN",
    "age_unit": "--age-unit UNIT",
    "age_on": "--age-on 2023-07-01, or a column of dates",
    "recode": "--recode COLUMN:VALUE=BAND, or --age-unit years",
}


class Question(InputError):
    """Several readings fit. A page offers the ``options``, and the message names the flag."""

    def __init__(self, name: str, topic: Topic, doubt: str, options: Sequence[str]) -> None:
        self.name, self.topic, self.doubt, self.options = name, topic, doubt, list(options)
        flag = _FLAGS.get(topic) or f"--read-by {quoted(f'{name}=ANSWER')}"
        choices = " or ".join(quoted(option) for option in self.options[:30])
        choices += ", " if choices else ""
        super().__init__(f"{doubt} Answer {choices}with {flag} ({topic}= in Python).")
