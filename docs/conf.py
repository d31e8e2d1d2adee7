"""Settings for `make docs`, which builds the manual with Sphinx."""

import re
from typing import Any

from assembler.version import VERSION

project, release = "genusfold", VERSION
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinxarg.ext"]
html_theme, html_show_copyright = "furo", False
myst_heading_anchors = 3  # so that a link to a missing heading fails the build
smartquotes = False  # or the two dashes of a flag would become one
default_role = "literal"  # docstrings mark code with single backticks
autodoc_default_options = {"members": True, "member-order": "bysource"}
autodoc_typehints, autodoc_preserve_defaults = "none", True


def setup(app: Any) -> None:
    app.connect("autodoc-process-signature", _without_private_fields)


def _without_private_fields(*event: Any) -> tuple[str | None, str | None]:
    *_, signature, returned = event
    return signature and re.sub(r", _\w+(=[^,)]+)?", "", signature), returned
