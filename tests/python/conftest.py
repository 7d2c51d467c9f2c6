import pytest


@pytest.fixture(autouse=True)
def scratch_home(tmp_path, monkeypatch):
    monkeypatch.setenv("RUSTLE_HOME", str(tmp_path / "home"))
