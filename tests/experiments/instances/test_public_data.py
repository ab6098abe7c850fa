import hashlib
import os
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import pytest

import ssdo
from experiments.instances.public_data import fetch


class Flaky(SimpleHTTPRequestHandler):
    """Answers 503 once for each file named `busy*` in its folder."""

    def do_GET(self):
        if busy := next(Path(self.directory).glob("busy*"), None):
            busy.unlink()
            self.send_error(503)
        else:
            super().do_GET()


@pytest.fixture
def served(tmp_path, monkeypatch):
    """A registry whose one file is on a loopback server."""
    monkeypatch.delenv("SSDO_DATA", raising=False)
    monkeypatch.setattr("time.sleep", lambda seconds: None)  # between tries
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (tmp_path / "net.json").write_bytes(b"genuine")
    server = HTTPServer(("127.0.0.1", 0), partial(Flaky, directory=tmp_path))
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    registry, checksum = tmp_path / "registry.txt", hashlib.sha256(b"genuine").hexdigest()
    registry.write_text(
        f"set/net.json sha256:{checksum} http://127.0.0.1:{server.server_port}/net.json"
    )
    yield lambda: fetch("set", registry)["set/net.json"]
    server.shutdown()
    server.server_close()


def test_a_file_is_downloaded_once(served, tmp_path):
    assert served().read_bytes() == b"genuine"
    (tmp_path / "net.json").unlink()
    assert served().read_bytes() == b"genuine"


def test_a_changed_download_is_refused(served, tmp_path, own_cache):
    (tmp_path / "net.json").write_bytes(b"altered")
    with pytest.raises(ssdo.FileError, match="SHA-256"):
        served()
    assert not list(own_cache.rglob("*.json"))


def test_a_failed_download_says_which_file_to_put_where(served, tmp_path, monkeypatch):
    (tmp_path / "net.json").unlink()
    monkeypatch.setenv("SSDO_DATA", str(tmp_path / "data"))
    with pytest.raises(
        ssdo.FileError, match=r"HTTP 404.*save http://127.*/net.json as .*data/set/net.json"
    ):
        served()
    assert not (tmp_path / "data").exists()


def test_local_data_is_checked_too(served, tmp_path, monkeypatch):
    monkeypatch.setenv("SSDO_DATA", str(tmp_path))
    (tmp_path / "set").mkdir()
    (tmp_path / "set" / "net.json").write_bytes(b"genuine")
    assert served() == tmp_path / "set" / "net.json"
    (tmp_path / "set" / "net.json").write_bytes(b"altered")
    with pytest.raises(ssdo.FileError, match="SHA-256"):
        served()


def test_a_busy_server_is_tried_again(served, tmp_path):
    for name in ("busy1", "busy2"):
        (tmp_path / name).touch()
    assert served().read_bytes() == b"genuine"


@pytest.mark.parametrize(("umask", "mode"), [(0o022, 0o644), (0o002, 0o664), (0o077, 0o600)])
def test_a_download_follows_the_umask_so_that_a_cache_can_be_shared(served, umask, mode):
    before = os.umask(umask)
    try:
        assert served().stat().st_mode & 0o777 == mode
    finally:
        os.umask(before)
