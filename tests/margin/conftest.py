import pytest

from tests.margin.screen import Screen


@pytest.fixture
def screen(desk):
    return Screen(desk)
