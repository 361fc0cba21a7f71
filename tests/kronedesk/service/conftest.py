import pytest
from fastapi.testclient import TestClient

from kronedesk.service.app import create_app
from tests.kronedesk.homes import fill


@pytest.fixture
def connect(home):
    """Makes a client of the service, which runs in this process."""
    clients = []

    def client(tokens_required=False, **options):
        app = create_app(home, tokens_required=tokens_required)
        clients.append(TestClient(app, "http://127.0.0.1:8000", **options).__enter__())
        return clients[-1]

    yield client
    for opened in clients:
        opened.__exit__(None, None, None)


@pytest.fixture
def client(home, fixtures, connect):
    fill(home, fixtures)
    return connect()
