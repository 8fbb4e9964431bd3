"""What must hold for the server's whole process before it shows anything."""

from functools import cache

import streamlit as st

from anchorcrc_core import InputError, privacy


@cache
def _refusal(is_served: bool) -> str | None:
    try:
        privacy.secure()
        if is_served:  # AppTest does not look for the settings beside app.py.
            privacy.check_settings_were_read()
    except InputError as error:
        return str(error)
    return None


def stop_unless_private() -> None:
    if refusal := _refusal(is_served=st.context.url is not None):
        # Without the router, Streamlit lists the pages itself. Each of them would end here.
        st.set_page_config(page_title="anchorcrc", initial_sidebar_state="collapsed")
        st.error(refusal)
        st.stop()
