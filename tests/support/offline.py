"""For tests that name graphs of the catalogue."""

import socket

import pytest


@pytest.fixture(autouse=True)
def offline(tmp_path, monkeypatch):
    """An empty cache, and a mirror that refuses connections, so that no test can leave this machine."""
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("DCNDP_MIRROR", f"http://127.0.0.1:{closed.getsockname()[1]}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("DCNDP_CACHE", str(tmp_path / "cache"))
        yield
