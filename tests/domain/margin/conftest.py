import pytest

from tests.domain.margin.screen import Screen


@pytest.fixture
def screen(desk):
    return Screen(desk)
