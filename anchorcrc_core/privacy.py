"""The dashboard's privacy promises, and what each rests on in Streamlit and Starlette.

Both ignore a setting that they do not know, so a later release could break a promise in silence.
They are imported only when a check is made.
"""

import asyncio
import pkgutil
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from anchorcrc_core.model.checks import InputError


class Promise(NamedTuple):
    words: str
    options: tuple[str, ...] = ()  # Of Streamlit. Each is set in .streamlit/config.toml.
    internals: tuple[str, ...] = ()  # As "module:Class.attribute".


_IN_MEMORY = Promise(
    "uploads are never written to disk",
    internals=("starlette.formparsers:MultiPartParser.spool_max_size",),
)
PROMISES = (
    _IN_MEMORY,
    Promise(
        "the dashboard answers only this machine, or a proxy that you name",
        options=("server.address", "server.allowedHosts"),
        internals=("streamlit.config:is_manually_set",),  # Used in check_settings_were_read.
    ),
    Promise(
        "the dashboard contacts no other host",
        options=("browser.gatherUsageStats", "server.headless"),
    ),
    Promise(
        "an error's text, which may quote records, is neither shown nor put in a link",
        options=("client.showErrorDetails", "client.showErrorLinks"),
    ),
    Promise(
        "a file that you remove is forgotten",
        internals=(  # Used in pages/common/uploads.py.
            "streamlit.runtime.scriptrunner:get_script_run_ctx",
            "streamlit.runtime.scriptrunner:ScriptRunContext.session_id",
            "streamlit.runtime.scriptrunner:ScriptRunContext.uploaded_file_mgr",
            "streamlit.runtime.memory_uploaded_file_manager:MemoryUploadedFileManager.remove_file",
        ),
    ),
    Promise(
        "records are forgotten after their tab is closed",
        options=("server.disconnectedSessionTTL",),
        internals=(  # Used in pages/shell/lifetimes.py.
            "streamlit.runtime:Runtime.instance",
            "streamlit.runtime:Runtime.stopped",
            "streamlit.runtime:Runtime.get_app_session",
            "streamlit.runtime:Runtime.is_active_session",
            "streamlit.runtime:Runtime.close_session",
            "streamlit.runtime.app_session:AppSession.shutdown",
            "streamlit.runtime.app_session:AppSession.session_state",
            "streamlit.runtime.app_session:AppSession._fragment_storage",
            "streamlit.runtime.fragment:MemoryFragmentStorage.clear",
            "streamlit.runtime.state:SessionState",
        ),
    ),
)

_REINSTALL = (
    "Run the README's install command again, which fetches library versions that anchorcrc "
    "supports, or update anchorcrc."
)
_TRIAL_BYTES = 2 * 1024**2  # Twice what Starlette holds in memory by default.


def _refusal(cause: str, promise: Promise, advice: str = _REINSTALL) -> InputError:
    return InputError(
        f"The dashboard will not open, since it cannot promise that {promise.words}: "
        f"{cause}. {advice}"
    )


def _exists(internal: str) -> bool:
    module, _, path = internal.partition(":")
    parent, _, name = path.rpartition(".")
    try:
        owner = pkgutil.resolve_name(f"{module}:{parent}")
    except (ImportError, AttributeError):
        return False
    if hasattr(owner, name):  # A method that was dropped may leave its interface's stub behind.
        return not getattr(getattr(owner, name), "__isabstractmethod__", False)
    # There is no instance yet, so an instance's attribute is looked for in its constructor.
    constructor = getattr(owner.__init__, "__code__", None)
    return constructor is not None and name in constructor.co_names


def _is_option(option: str) -> bool:
    from streamlit import config

    # Not st.get_option, which would read the settings before Streamlit knows where ours are.
    return option in getattr(config, "_config_options_template", ())


async def _trial_upload_stays_in_memory() -> bool:
    from starlette.datastructures import UploadFile
    from starlette.requests import Request

    header = b'--x\r\nContent-Disposition: form-data; name="f"; filename="f"\r\n\r\n'

    async def receive() -> dict[str, object]:
        return {"type": "http.request", "body": header + bytes(_TRIAL_BYTES) + b"\r\n--x--\r\n"}

    scope = {"type": "http", "headers": [(b"content-type", b"multipart/form-data; boundary=x")]}
    async with Request(scope, receive).form() as form:
        upload = form["f"]
        # On disk it would have a name or a descriptor.
        return isinstance(upload, UploadFile) and upload.file.name is None


def _keep_uploads_in_memory() -> None:
    from starlette.formparsers import MultiPartParser

    # Left alone, it moves any upload over 1 MB to a temporary file. Streamlit limits the size.
    MultiPartParser.spool_max_size = sys.maxsize
    with ThreadPoolExecutor(1) as pool:  # The calling thread may have an event loop of its own.
        trial = pool.submit(asyncio.run, _trial_upload_stays_in_memory())
    if trial.exception():
        raise _refusal("a trial upload failed in the installed Starlette", _IN_MEMORY)
    if not trial.result():
        raise _refusal("the installed Starlette ignores spool_max_size", _IN_MEMORY)


def secure() -> None:
    """Keep uploads in memory. Raise InputError if the libraries lack what a promise rests on."""
    for promise in PROMISES:
        for internal in promise.internals:
            if not _exists(internal):
                library, name = internal.partition(".")[0].title(), internal.partition(":")[2]
                raise _refusal(f"the installed {library} has no {name}", promise)
        for option in promise.options:
            if not _is_option(option):
                raise _refusal(f"the installed Streamlit has no option {option}", promise)
    _keep_uploads_in_memory()


def check_settings_were_read() -> None:
    """In a running server, raise InputError if an option was left at Streamlit's default."""
    from streamlit import config

    for promise in PROMISES:
        for option in promise.options:
            if not config.is_manually_set(option):
                advice = (
                    "Restore anchorcrc's .streamlit/config.toml beside app.py, and start again."
                )
                raise _refusal(f"Streamlit has read no setting for {option}", promise, advice)
