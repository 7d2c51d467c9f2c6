import pytest
from desktop import desktop


@pytest.fixture(autouse=True)
def scratch_home(tmp_path, monkeypatch):
    monkeypatch.setenv("RUSTLE_HOME", str(tmp_path / "home"))


@pytest.fixture
def screen():
    with desktop() as running:
        yield running


@pytest.fixture
def home(tmp_path, monkeypatch):
    """Its name needs escaping in a URI."""
    monkeypatch.setenv("RUSTLE_HOME", str(tmp_path / "my #1 é金 100%"))
    return tmp_path / "my #1 é金 100%"
