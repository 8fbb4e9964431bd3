from pages.shell.process import stop_unless_private

stop_unless_private()  # First, since the router imports some of what this looks for.

from pages.shell.router import run  # noqa: E402

run()
