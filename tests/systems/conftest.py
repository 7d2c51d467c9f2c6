import pytest


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("RUSTLE_HOME", str(tmp_path / "home é金"))
    return tmp_path / "home é金"
