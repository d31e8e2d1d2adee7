"""Keeps other sites, and without the token other people, away from the server."""

import hmac
import ipaddress
import socket
from dataclasses import dataclass
from urllib.parse import urlsplit

from starlette.requests import Request

from assembler.web.limits import Refusal
from energy import InputError

SHORTEST_TOKEN = 16


@dataclass(frozen=True)
class Guard:
    host: str
    token: str | None

    def __post_init__(self) -> None:
        if self.token is None and not is_loopback(self.host):
            raise InputError(
                f"--host is {self.host}, which other machines can reach, so it needs a secret: "
                "set GENUSFOLD_TOKEN, or give --token"
            )
        if self.token is not None and not (
            len(self.token) >= SHORTEST_TOKEN and self.token.isascii()
        ):
            raise InputError(f"the token must have at least {SHORTEST_TOKEN} characters, all ASCII")

    def check(self, request: Request) -> None:
        host = request.headers.get("host", "")
        if not self._is_ours(host):
            raise Refusal(403, "the Host header names another server")
        if request.headers.get("origin") not in (None, f"http://{host}", f"https://{host}"):
            raise Refusal(403, "the request comes from another site's page")
        bearer = request.headers.get("authorization", "").removeprefix("Bearer ")
        given = bearer or request.query_params.get("token", "")
        if self.token and not hmac.compare_digest(given.encode(), self.token.encode()):
            raise Refusal(401, "this server needs its token, as ?token= or as a Bearer header")

    def _is_ours(self, header: str) -> bool:
        """A foreign name that resolves to this machine is how a web page reaches a local server."""
        try:
            name = urlsplit(f"//{header}").hostname or ""
        except ValueError:
            return False
        if is_loopback(name) or name == self.host.lower():
            return "@" not in header
        is_own = _address(name) is not None or name.partition(".local")[::2] == (
            socket.gethostname().lower(),
            "",
        )
        return is_own and not is_loopback(self.host)


def is_loopback(name: str) -> bool:
    return name == "localhost" or getattr(_address(name), "is_loopback", False)


def _address(name: str) -> object:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None
