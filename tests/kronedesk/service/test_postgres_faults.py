"""The service while its PostgreSQL server drops connections, or turns them away."""

import pytest
import sqlalchemy as sa

from kronedesk.roles import Role
from kronedesk.tokens import create_token
from tests.conftest import POSTGRES

QUERY = "/api/v1/curves/show/DKK-DESTR?at=5Y"


@pytest.fixture
def allow_connections(home, new_database):
    """Opens or closes the home's database to new connections, and ends those that it has."""
    name = home.store.engine.url.database
    url = sa.make_url(POSTGRES).set(drivername="postgresql+psycopg")
    engine = sa.create_engine(url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)

    def allow(allowed):
        with engine.connect() as server:
            server.exec_driver_sql(f"ALTER DATABASE {name} ALLOW_CONNECTIONS {allowed}")
            server.exec_driver_sql(
                "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity "
                f"WHERE datname = '{name}'"
            )

    return allow


def test_queries_outlast_a_restart_and_explain_an_outage(home, allow_connections, client):
    client.headers["authorization"] = f"Bearer {create_token(home, 'desk', Role.desk)}"
    answer = client.get(QUERY).raise_for_status().json()
    allow_connections(True)
    assert client.get(QUERY).json() == answer
    allow_connections(False)
    refusal = client.get(QUERY)
    assert refusal.status_code == 503
    assert "not currently accepting connections" in refusal.json()["detail"]
    allow_connections(True)
    assert [client.get(QUERY).json() for _ in range(2)] == [answer] * 2


@pytest.mark.parametrize("url", ["//user:hush@{}/none", "//user@{}/none?password=hush"])
def test_no_message_shows_the_password(new_database, cli, monkeypatch, url):
    server = sa.make_url(POSTGRES)
    address = f"{server.host}:{server.port or 5432}"
    monkeypatch.setenv("KRONEDESK_DATABASE_URL", "postgresql:" + url.format(address))
    outcome = cli("rates", "history", "DESTR")
    assert outcome.code == 1
    assert f"{address}/none could not be used" in outcome.err
    assert "hush" not in outcome.err
