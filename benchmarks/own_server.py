"""A server of our own on loopback, and a browser, for the benchmark and the tests."""

import json
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from typing import Any

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)


@dataclass(frozen=True)
class Server:
    pid: int
    port: int

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}/"

    def send(self, body: object, path: str = "/api/predict", **headers: str) -> HTTPConnection:
        connection = HTTPConnection("127.0.0.1", self.port, timeout=300)
        connection.request(
            "POST", path, body if isinstance(body, bytes) else json.dumps(body), headers
        )
        return connection

    def ask(self, body: object, path: str = "/api/predict", **headers: str) -> tuple[int, Any]:
        """The status, and the answer's last line."""
        with self.send(body, path, **headers).getresponse() as answer:
            return answer.status, json.loads(answer.read().splitlines()[-1])

    def workers(self) -> list[Any]:
        import psutil

        children = psutil.Process(self.pid).children()
        return [one for one in children if "spawn_main" in " ".join(one.cmdline())]


@contextmanager
def serving(*flags: str) -> Iterator[Server]:
    call = [sys.executable, "-m", "assembler", "serve", "--port", "0", *flags]
    with subprocess.Popen(call, stderr=subprocess.PIPE, text=True) as process:
        try:
            ports = (re.search(r"open http://.*:(\d+)/", line) for line in process.stderr or ())
            yield Server(process.pid, int(next(filter(None, ports))[1]))
        finally:
            process.terminate()


@contextmanager
def chromium() -> Iterator[Any]:
    """It can resolve no name, so it reaches only an address that it is given."""
    from playwright.sync_api import sync_playwright

    flags = [
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=flags)
