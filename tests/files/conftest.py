import pytest

from anchorcrc_core import read_records
from tests.files.building import COLUMNS


@pytest.fixture
def saved(tmp_path):
    def saved(content, name="records"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return saved


@pytest.fixture
def load(saved):
    return lambda content, **options: read_records(saved(content), **COLUMNS | options)
