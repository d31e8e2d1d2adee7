"""Each guard, against a server of our own on loopback."""

import base64
import json
import time

import pytest

from benchmarks.own_server import serving
from tests.cases import BWYV, BWYV_KNOT, HARD

TOKEN = "sixteen-letters-or-more"


@pytest.fixture(scope="module")
def server():
    with serving("--jobs", "1") as own:
        yield own


def answers_again(server):
    for _ in range(600):
        status, found = server.ask({"sequence": BWYV})
        if status != 429:
            return found["structure"] == str(BWYV_KNOT)
        time.sleep(0.1)
    return False


def folding(server):
    """A slow job, once a worker has begun its search."""
    answer = server.send({"sequence": HARD}, "/fold").getresponse()
    while b"Searching" not in (line := answer.readline()):
        assert b"stage" in line
    return answer


@pytest.mark.parametrize(
    ("keywords", "flags"),
    [
        ({}, []),
        ({"model": "trained", "max_genus": 0}, ["--model", "trained", "--max-genus", 0]),
        ({"model": {"salt": 0.1}}, ["--salt", 0.1]),
    ],
)
def test_the_api_answers_like_the_command(server, command, keywords, flags):
    expected = json.loads(command("predict", BWYV, "--format", "json", *flags)[1])
    assert server.ask({"sequence": BWYV, **keywords}) == (200, expected)


@pytest.mark.parametrize(
    ("body", "status", "said"),
    [
        (b"{", 400, "not JSON"),
        ([], 400, "object"),
        ({}, 422, "sequence"),
        ({"sequence": "GG!C"}, 422, "position 3"),
        ({"sequence": BWYV, "colour": 1}, 422, "colour"),
        ({"sequence": BWYV, "model": {"salt": -1}}, 422, "salt"),
        ({"sequence": "A" * 1001}, 413, "1,000"),
        ({"sequence": BWYV, "time_limit": 61}, 413, "60 s"),
    ],
)
def test_a_wrong_request_is_refused(server, body, status, said):
    found = server.ask(body)
    assert found[0] == status and said in found[1]["error"]


def test_a_large_body_is_refused_before_it_is_sent(server):
    assert server.ask(b"", **{"Content-Length": "2000001"})[0] == 413


def test_too_many_records_are_refused(server):
    assert server.ask({"sequence": f">a\n{BWYV}\n" * 11}, "/fold")[0] == 413


@pytest.mark.parametrize(
    "header", [{"Host": "lab.invalid"}, {"Origin": "http://lab.invalid"}, {"Origin": "null"}]
)
def test_a_foreign_host_or_origin_is_refused(server, header):
    assert server.ask({"sequence": BWYV}, **header)[0] == 403


def test_no_request_names_a_file(server, tmp_path):
    (path := tmp_path / "own.toml").write_text("format = 1\nmu_g = 2\n")
    for keywords in (
        {"model": str(path)},
        {"model": {"name": str(path)}},
        {"model": {"parameters": str(path)}},
        *(
            {name: str(path)}
            for name in ("parameters", "families", "homologs", "alignment", "shape")
        ),
        {"families": "rfam"},
    ):
        status, found = server.ask({"sequence": BWYV, **keywords})
        assert status == 422 and "mu_g" not in found["error"]
    for named in str(path), "rfam":
        line = json.dumps({"sequence": BWYV, "families": named}).encode()
        upload = {"name": "a.json", "base64": base64.b64encode(line).decode()}
        assert "no file on the server" in server.ask({"sequence": upload}, "/fold")[1]["error"]
    (fasta := tmp_path / "own.fa").write_text(f">own\n{BWYV}\n")
    assert "error" in server.ask({"sequence": str(fasta)}, "/fold")[1]


def test_a_full_queue_says_429_and_leaving_cancels(server):
    with folding(server):
        waiting = [server.send({"sequence": HARD}, "/fold").getresponse() for _ in range(8)]
        assert server.ask({"sequence": BWYV})[0] == 429
        for answer in waiting:
            answer.close()
    assert answers_again(server)


def test_it_answers_after_a_worker_is_killed(server):
    with folding(server) as answer:
        (worker,) = server.workers()
        worker.kill()
        assert b"process died" in answer.read()
    assert answers_again(server)


def test_another_address_needs_a_token(command, monkeypatch):
    monkeypatch.delenv("GENUSFOLD_TOKEN", raising=False)
    monkeypatch.setattr("assembler.commands.serve._listen", None)  # so it cannot get that far
    status, _, said = command("serve", "--host", "0.0.0.0")
    assert status == 2 and "--token" in said


def test_a_token_is_asked_for():
    with serving("--jobs", "1", "--token", TOKEN) as own:
        assert own.ask({"sequence": BWYV})[0] == 401
        assert own.ask({"sequence": BWYV}, Authorization="Bearer wrong")[0] == 401
        assert own.ask({"sequence": BWYV}, Authorization=f"Bearer {TOKEN}")[0] == 200
