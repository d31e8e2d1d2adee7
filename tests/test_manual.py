import re
from importlib import import_module

import pytest

import genusfold
from assembler.commands.main import COMMANDS
from assembler.reports import predictions
from tests.cases import ROOT
from tests.manual import blocks_of, outputs_of

PAGES = [page for page in sorted(ROOT.glob("docs/**/*.md")) if blocks_of(page)]


@pytest.mark.parametrize("page", PAGES, ids=[page.stem for page in PAGES])
def test_the_commands_work_in_an_empty_folder_and_print_what_is_shown(page, tmp_path):
    blocks = blocks_of(page)
    for (_, shown), output in zip(blocks, outputs_of(blocks, tmp_path), strict=True):
        rest = "".join(f"{line.rstrip()}\n" for line in output.splitlines())
        for piece in shown.split("…\n"):
            assert piece in rest
            rest = rest[rest.index(piece) + len(piece) :]


def test_every_column_is_explained():
    modules = [predictions, *(import_module(f"assembler.commands.{name}") for name in COMMANDS)]
    columns = {
        column
        for module in modules
        for name, value in vars(module).items()
        if name.endswith("COLUMNS")
        for column in value
    }
    explained = set(re.findall(r"`(\w+)`", (ROOT / "docs/columns.md").read_text("utf-8")))
    assert len(columns) > 70 and columns - explained == set()


def test_every_public_name_has_a_docstring_for_the_reference():
    for name in genusfold.__all__:
        assert not (getattr(genusfold, name).__doc__ or f"{name}(").startswith(f"{name}(")
