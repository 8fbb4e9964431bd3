"""What a double-click runs: start the dashboard, or open the one that is running already."""

import hashlib
import mmap
import sys
import time
import webbrowser
from pathlib import Path

_STARTING = "starting"
_SIZE = 64


def _notice_board() -> mmap.mmap:
    """Named memory, which Windows keeps to one sign-in and drops with the last process to hold it.

    So there is no lock file to write or to go stale, and no other user's dashboard is opened.
    """
    if sys.platform != "win32":
        sys.exit("This folder is for Windows.")
    folder = hashlib.sha256(bytes(Path(__file__).resolve().parent)).hexdigest()
    return mmap.mmap(-1, _SIZE, tagname=f"anchorcrc-{folder}")


def _post(board: mmap.mmap, notice: str) -> None:
    board[:] = notice.encode().ljust(_SIZE, b"\0")


def _serve(board: mmap.mmap) -> None:
    _post(board, _STARTING)  # Before the imports, which are what the user is waiting for.
    from anchorcrc_core import InputError
    from anchorcrc_core.cli import dashboard

    def when_ready(address: str) -> None:
        _post(board, address)
        webbrowser.open(address)

    try:
        dashboard.serve(None, when_ready)
    except InputError as error:
        sys.exit(f"anchorcrc: {error}")


def main() -> None:
    while True:
        with _notice_board() as board:  # Afresh each time, in case the first start has failed.
            notice = board[:].rstrip(b"\0").decode()
            if not notice:
                return _serve(board)
        if notice != _STARTING:
            print(f"anchorcrc is running already, at {notice}")
            webbrowser.open(notice)
            return None
        time.sleep(0.5)


if __name__ == "__main__":
    main()
