"""The controls for the review's accuracy. They explore, and only a button changes the study."""

import streamlit as st

from anchorcrc_core.methods.robustness.review_accuracy import Accuracy, Rate, share_of
from anchorcrc_core.model.checks import typed_count
from anchorcrc_core.presentation.robustness.robustness_text import stated
from pages.common import widgets
from pages.draft import state

# Each rate's meaning, a validation study's two counts, and its slider's step.
_RATES = {
    "sensitivity": ("true cases that review finds", "True cases checked", "Of those, found", 0.5),
    "specificity": ("non-cases that review clears", "Non-cases checked", "Of those, cleared", 0.1),
}
_TO_START_WITH = Accuracy(0.95, 0.98)
_LOWEST_PERCENT = 50.0


def _fill(accuracy: Accuracy) -> None:
    for name in _RATES:
        rate = getattr(accuracy, name)
        right, total = map(str, rate) if isinstance(rate, tuple) else ("", "")
        values = {
            "percent": round(100 * share_of(rate), 10),
            "counted": isinstance(rate, tuple),
            "right": right,
            "total": total,
        }
        st.session_state.update({f"trust_{name}_{key}": value for key, value in values.items()})
        st.session_state[f"trust_{name}_lowest"] = min(_LOWEST_PERCENT, 100 * share_of(rate) // 1)


def _follow(adopted: Accuracy | None) -> None:
    """Show the study's accuracy when it arrives, as from a file. Undoing it leaves the controls."""
    is_first = "trust_adopted" not in st.session_state
    if is_first or (adopted and adopted != st.session_state.trust_adopted):
        _fill(adopted or _TO_START_WITH)
    st.session_state.trust_adopted = adopted


def _draw(name: str) -> None:
    meaning, checked, judged_right, step = _RATES[name]
    key = f"trust_{name}"
    title = f"**{name.capitalize()}**: {meaning}"
    with st.container(gap="xsmall"):
        if st.session_state[f"{key}_counted"]:
            st.markdown(title)
            left, right = st.columns(2)
            left.text_input(checked, **state.kept(f"{key}_total"))
            right.text_input(judged_right, **state.kept(f"{key}_right"))
        else:
            lowest = st.session_state[f"{key}_lowest"]
            st.slider(
                title, lowest, 100.0, step=step, format="%.5g%%", **state.kept(f"{key}_percent")
            )
        st.checkbox(f"Take the {name} from a validation study", **state.kept(f"{key}_counted"))


def _read(name: str) -> Rate:
    counted, percent, *typed = (
        st.session_state[f"trust_{name}_{part}"]
        for part in ("counted", "percent", "right", "total")
    )
    if not counted:
        return round(float(percent) / 100, 12)
    if not all(text.strip() for text in typed):
        raise state.IncompleteError(f"Enter the validation study's two counts for the {name}.")
    right, total = (typed_count(text, f"A count for the {name}") for text in typed)
    return right, total


def controls(adopted: Accuracy | None) -> None:
    _follow(adopted)
    for name in _RATES:
        _draw(name)


def explored() -> Accuracy:
    """Raises InputError, with a message for the user, if the controls hold no usable accuracy."""
    return Accuracy(*map(_read, _RATES))


def _adopt(accuracy: Accuracy | None) -> None:
    state.update_settings(
        **{f"review_{name}": accuracy and getattr(accuracy, name) for name in _RATES}
    )


def adoption(adopted: Accuracy | None, shown: Accuracy | None) -> None:
    """``shown`` is None if what the controls hold cannot be adopted."""
    if adopted:
        widgets.text(f"The study is corrected for {stated(adopted)}.", "plan")
    if adopted is None or shown != adopted:
        label = "Adopt this accuracy instead" if adopted else "Adopt this accuracy for the study"
        st.button(label, type="primary", disabled=shown is None, on_click=_adopt, args=(shown,))
    if adopted:
        st.button("Undo: take review as always right", on_click=_adopt, args=(None,))
    else:
        st.caption(
            "Until then, this changes nothing else. Once adopted, the corrected figure leads on "
            "Estimate, Present and the exports."
        )


def say_if_adopted(caveat: str) -> None:
    """For a page that has no use for the study's accuracy, and may have no study."""
    if any(st.session_state[f"review_{name}"] is not None for name in _RATES):
        st.caption(f"{caveat} The accuracy adopted on Robustness is not allowed for here.")
