"""The product as a separate process."""

import re
import subprocess
import sys
import time
from contextlib import contextmanager

PROGRAM = (sys.executable, "-m", "kronedesk")


def kronedesk(*arguments, program=PROGRAM, **options):
    command = [*program, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, **options)


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.05)
    return result


@contextmanager
def serving(folder, *arguments, program=PROGRAM, **options):
    """Gives the address of `kronedesk serve` on a free loopback port."""
    log = folder.with_name(f"{folder.name}.log")
    command = [*program, "serve", "--home", str(folder), "--port", "0", *arguments]
    with log.open("w") as stream:
        server = subprocess.Popen(command, stderr=stream, **options)

    def address():
        assert server.poll() is None, log.read_text()
        return re.search(r"http://127\.0\.0\.1:\d+", log.read_text())

    try:
        yield wait_for(address)[0]
    finally:
        server.terminate()
        server.wait(60)
    assert "Traceback" not in log.read_text(), log.read_text()
    # Windows ends a process without telling it.
    assert server.returncode == 0 or sys.platform == "win32"
