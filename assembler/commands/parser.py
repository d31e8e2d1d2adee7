"""A parser that helps with a flag that is misspelt, foreign or given twice."""

import argparse
import re
from difflib import get_close_matches
from typing import Any

_FROM_VIENNARNA = {
    ("-T", "--temp"): "use --temperature",
    ("--noLP",): "lone pairs are never formed, so leave it out",
    ("--motif",): "ligands are not offered; --constraint can force the pairs of a bound pocket",
    ("--maxBPspan",): "use --max-span",
    ("-P", "--paramFile"): "use --parameters",
}


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.register("action", None, _Store)

    def parse_known_args(self, *arguments: Any, **options: Any) -> Any:
        found, others = super().parse_known_args(*arguments, **options)
        known = re.findall(r"--[\w-]+", self.format_usage()) if others else []
        for flag in (word.partition("=")[0] for word in others if re.match(r"--?[A-Za-z]", word)):
            from energy.thermo.model import not_modelled

            spelt = "--" + flag.lstrip("-").lower().replace("_", "-")
            near = [name for name in known if name.startswith(spelt)] or get_close_matches(
                spelt, known, 1
            )
            advice: str | None = f"did you mean {near[0]}?" if near else "--help lists them"
            for names, instead in _FROM_VIENNARNA.items():
                advice = instead if re.sub(r"(?<=^-T)[\d.]+$", "", flag) in names else advice
            limit = not_modelled("circular" if flag == "-c" else flag)
            self.error(f"{flag} is no option; {limit or advice}")
        return found, others


class _Store(argparse.Action):
    _earlier: Any = None

    def __call__(
        self, _: Any, found: argparse.Namespace, value: Any, flag: str | None = None
    ) -> None:
        if flag and self._earlier not in (None, value):
            from assembler.running.messages import say

            say(f"warning: {flag} is given twice, as {self._earlier} and {value}; the last holds")
        self._earlier = value
        setattr(found, self.dest, value)
