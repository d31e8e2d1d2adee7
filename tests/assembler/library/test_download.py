"""Against a mirror of our own, on loopback."""

import gzip
import hashlib
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from assembler import Record, predict
from assembler.library import download, index
from tests.assembler.evidence.test_families import RNA, TEXT

PACKED = gzip.compress(TEXT.encode())


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked += 1
            self.send_response(server.status)
            self.send_header("content-length", str(server.size or len(server.body)))
            self.end_headers()
            self.wfile.write(server.body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        vars(server).update(asked=0, status=200, size=None, body=PACKED, cache=tmp_path / "cache")
        server.url = f"http://127.0.0.1:{server.server_port}/seed.gz"
        monkeypatch.setenv("GENUSFOLD_RFAM_URL", server.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        for module in download, index:
            monkeypatch.setattr(module, "cache_home", lambda: server.cache)
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


def test_it_is_fetched_once_and_its_checksum_is_recorded(mirror, command):
    status, out, said = command("predict", RNA, "--families", "rfam", "--format", "json")
    found = json.loads(out)["evidence"]["families"]
    assert status == 0 and mirror.url in said
    assert found["sha256"] == hashlib.sha256(PACKED).hexdigest()
    assert predict(RNA, families="rfam").evidence["families"]["matches"][0]["name"] == "kiss"
    assert mirror.asked == 1


def test_a_file_of_that_name_wins_and_a_record_alone_fetches_nothing(mirror, command):
    Record("one", RNA, families="rfam")
    Path("rfam").write_text(TEXT)
    assert "kiss" in command("predict", RNA, "--families", "rfam")[1]
    assert mirror.asked == 0


@pytest.mark.parametrize(
    "fault",
    [
        {"status": 404},
        {"body": PACKED[:-50], "size": len(PACKED)},
        {"body": PACKED[:-50]},
        {"body": TEXT.encode()[:-50]},
        {"body": b"<html>Sign in to this network</html>"},
        {"body": b""},
    ],
)
def test_a_cut_or_wrong_download_is_not_kept(mirror, command, fault):
    vars(mirror).update(fault)
    status, _, said = command("predict", RNA, "--families", "rfam")
    assert status == 2 and mirror.url in said and "--families Rfam.seed.gz" in said
    assert not list(mirror.cache.iterdir())
