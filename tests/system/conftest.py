import shutil

import pytest

from tests.kronedesk.running import kronedesk


@pytest.fixture(scope="session")
def demo_original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo") / "home"
    outcome = kronedesk("demo", "--home", folder)
    assert outcome.returncode == 0, outcome.stderr
    return folder


@pytest.fixture
def demo(demo_original, tmp_path):
    """A copy of the demo's home."""
    return shutil.copytree(demo_original, tmp_path / "demo")
