import pytest


@pytest.fixture(autouse=True)
def _scratch_folder(tmp_path, monkeypatch):
    """Files get short relative names, so that tests can compare whole messages."""
    monkeypatch.chdir(tmp_path)
