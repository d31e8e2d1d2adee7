import shutil

import pytest
from hypothesis import settings

from assembler.commands.main import main
from assembler.request import Request
from tests.cases import CASES

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def command(capfd, monkeypatch, tmp_path):
    """Run the command in a scratch folder, and return its status, output and messages."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as exit:
            status = exit.code
        return status, *capfd.readouterr()

    return run


@pytest.fixture
def run(command):
    """Like `command`, for a call in one string, among copies of the small sample files."""
    shutil.copytree(CASES, ".", dirs_exist_ok=True)
    return lambda call: command(*call.split())


@pytest.fixture
def interrupt_at(monkeypatch):
    """Press Ctrl-C, once, as this sequence comes to be folded."""

    def arm(sequence, error=KeyboardInterrupt):
        def problem(request, rna):
            if getattr(rna, "sequence", rna) == sequence:
                monkeypatch.setattr(Request, "problem", real)
                raise error
            return real(request, rna)

        real = Request.problem
        monkeypatch.setattr(Request, "problem", problem)

    return arm
