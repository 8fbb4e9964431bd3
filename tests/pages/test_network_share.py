from tests.pages.conftest import App
from tests.support import ROOT


def test_streamlit_is_given_no_path_that_it_would_refuse_on_a_share(monkeypatch):
    monkeypatch.setattr("streamlit.env_util.IS_WINDOWS", True)
    monkeypatch.setattr(
        "streamlit.path_security.is_windows_unc_path", lambda path: path.startswith(str(ROOT))
    )
    assert any("156.2" in each.proto.body for each in App().test.get("html"))
