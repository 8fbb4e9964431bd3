import asyncio
import tomllib
from concurrent.futures import ThreadPoolExecutor

from starlette.datastructures import Headers
from starlette.formparsers import MultiPartParser

from tests.support import ROOT


def test_the_configuration_keeps_data_on_this_machine():
    config = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text())
    assert config["server"]["address"] == "127.0.0.1"
    assert config["server"]["allowedHosts"] == ["127.0.0.1", "localhost"]
    assert config["browser"]["gatherUsageStats"] is config["client"]["showErrorLinks"] is False


def test_a_large_upload_stays_in_memory(app):
    async def body():
        yield b'--x\r\nContent-Disposition: form-data; name="f"; filename="f.csv"\r\n\r\n'
        yield b"0" * 5_000_000 + b"\r\n--x--\r\n"

    headers = Headers({"Content-Type": "multipart/form-data; boundary=x"})
    with ThreadPoolExecutor(1) as pool:  # Playwright may own this thread's event loop.
        upload = pool.submit(asyncio.run, MultiPartParser(headers, body()).parse()).result()["f"]
    assert upload.size == 5_000_000
    assert upload.file.name is None  # On disk it would have a name or a descriptor.
