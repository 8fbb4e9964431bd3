import pytest

from tests.review.studies import HandedOut


@pytest.fixture
def out(tmp_path):
    return HandedOut(tmp_path)
