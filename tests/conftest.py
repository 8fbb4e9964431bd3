import pytest
from hypothesis import settings

from anchorcrc_core import CRISP, analyze

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def crisp():
    return analyze(CRISP)
