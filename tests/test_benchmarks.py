"""The benchmarks make synthetic fixings, which must never reach a real record."""

import os
import subprocess
import sys
from unittest.mock import patch

import pytest

from benchmarks.measuring import scratch_folder
from kronedesk.home import Home
from tests.conftest import ROOT
from tests.kronedesk.homes import records


def test_a_benchmark_sees_neither_the_users_home_nor_their_database(tmp_path):
    users = {"KRONEDESK_HOME": str(tmp_path), "KRONEDESK_DATABASE_URL": "sqlite:///real.db"}
    with patch.dict(os.environ, users), scratch_folder() as folder:
        assert Home.default().folder.parent == folder
        assert Home(folder / "other").settings.database_url is None


@pytest.mark.slow
def test_a_database_that_is_named_must_be_empty(home, cli, fixtures):
    cli("load", "fixings", fixtures / "fixings.csv")
    before, url = records(home), home.store.engine.url.render_as_string(hide_password=False)
    command = [sys.executable, "-m", "benchmarks.service", "--postgres", url]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 2
    assert "needs an empty one" in done.stderr
    assert records(home) == before
