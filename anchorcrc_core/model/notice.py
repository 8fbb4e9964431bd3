"""A warning as data."""

from dataclasses import dataclass

# These state a fact about the data. Every other code questions the result.
_FOR_INFORMATION = frozenset(
    {
        "census",
        "sampled_by_signal",
        "group_rates_differ",
        "leading_zeros_matched",
        "headline_switched",
        "review_corrected",
        "tiers_merged",
        "known_ppv_unused",
    }
)


@dataclass(frozen=True)
class Notice:
    """A stable ``code`` for programs, and a ``message`` with a next step for people."""

    code: str
    message: str

    @property
    def is_information(self) -> bool:
        return self.code in _FOR_INFORMATION

    @property
    def kind(self) -> str:
        return "Note" if self.is_information else "Warning"

    def to_dict(self) -> dict[str, str]:
        return {"code": self.code, "message": self.message}
