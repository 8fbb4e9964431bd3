import subprocess
import sys

from tests.support import ROOT

HEAVY = {
    *("scipy.stats", "scipy.optimize", "scipy.integrate", "scipy.sparse"),
    *("streamlit", "plotly", "jinja2", "pptx", "docx", "xlsxwriter"),
    *("pyreadstat", "python_calamine"),
}
ESTIMATE = """
import sys
from anchorcrc_core.cli import main
main("estimate 14 17 3 166 66 763".split())
print(*sys.modules, file=sys.stderr)
"""


def test_six_counts_load_no_heavy_library():
    command = [sys.executable, "-c", ESTIMATE]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, check=True)
    assert b"156.2" in done.stdout
    assert HEAVY & set(done.stderr.decode().split()) == set()
