"""Standard output that cannot be written gives a message."""

import os
import subprocess
import sys
from pathlib import Path

import pytest


def complaint(output):
    command = [sys.executable, "-m", "pyomo_dcndp", "--version"]
    done = subprocess.run(command, stdout=output, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2
    return done.stderr


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk():
    with Path("/dev/full").open("w") as full:
        assert complaint(full) == "Error: Cannot write the output: No space left on device.\n"


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_closed_pipe(unbuffered, monkeypatch):
    monkeypatch.setenv("PYTHONUNBUFFERED", unbuffered)
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w") as pipe:
        assert complaint(pipe) == "Error: Cannot write the output: Broken pipe.\n"
