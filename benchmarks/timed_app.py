"""The dashboard, printing the script time of every rerun."""

import time

from streamlit.runtime.scriptrunner import script_runner

from anchorcrc_core.cli import main


def timed(run_script):
    def wrapper(*arguments):
        start = time.perf_counter()
        try:
            return run_script(*arguments)
        finally:
            print(f"script {time.perf_counter() - start}", flush=True)

    return wrapper


if __name__ == "__main__":
    script_runner.ScriptRunner._run_script = timed(script_runner.ScriptRunner._run_script)
    main()
