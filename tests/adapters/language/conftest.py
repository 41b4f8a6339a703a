import pytest

from kijun.adapters.language import language


@pytest.fixture(scope="session")
def ja():
    return language("ja")


@pytest.fixture
def in_japanese(monkeypatch):
    monkeypatch.setenv("KIJUN_LANG", "ja")
