import pytest

from tests.kronedesk.daily.desk import Desk


@pytest.fixture
def desk(home):
    return Desk(home)
