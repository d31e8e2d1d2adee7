"""`POST /api/predict`: the keywords of `boltzmann` in, and the JSON of `predict` out."""

from collections.abc import Callable
from functools import partial
from typing import Any

from assembler.folding.deadline import one_limit
from assembler.folding.problem import MAX_LENGTH, MONTE_CARLO
from assembler.formats.record import Record
from assembler.reports.predictions import Report
from assembler.reports.tables import Table
from assembler.request import check_request
from assembler.web.limits import MOST_SECONDS, Refusal
from assembler.web.workers import Job, Message
from energy import InputError, Model
from energy.errors import check_choice, check_number, check_type
from energy.thermo.model import MODEL_NAMES, built_in_set, refuse_model_fields
from energy.thermo.vienna import PARAMETER_SETS

LONGEST = MAX_LENGTH[MONTE_CARLO]


def api_job(body: dict[str, Any], library: str | None) -> Job:
    """What can be refused without a worker is refused here."""
    keywords = {name: value for name, value in body.items() if value is not None}
    sequence = check_type("sequence", keywords.pop("sequence", None), str)
    if (length := sum(map(str.isalpha, sequence))) > LONGEST:
        raise Refusal(413, f"the sequence has {length:,} nt, but the limit is {LONGEST:,}")
    check_time_limit(keywords.get("time_limit", MOST_SECONDS))
    refuse_model_fields(keywords)
    keywords["model"] = shipped_model(keywords.get("model", MODEL_NAMES[0]))
    if (families := keywords.pop("families", False)) is not False:
        if families is not True or library is None:
            raise InputError(
                "families cannot name a file on the server; true takes the library that the "
                "server was started with, if it has one"
            )
        keywords["families"] = library
    return partial(_predict, sequence, keywords)


def check_time_limit(seconds: object) -> float:
    if (checked := check_number("time_limit", seconds, 0)) > MOST_SECONDS:
        raise Refusal(
            413, f"time_limit is {checked:g}, but this server allows {MOST_SECONDS} s", "time_limit"
        )
    return checked


def shipped_model(given: object) -> Model:
    """A name, or terms with an optional `name`. Elsewhere either could also be a file's path."""
    terms = dict(given) if isinstance(given, dict) else {"name": given}
    name = check_choice("model", terms.pop("name", MODEL_NAMES[0]), MODEL_NAMES)
    if "parameters" in terms:
        own = built_in_set(str(terms["parameters"])) or terms["parameters"]
        terms["parameters"] = check_choice("parameters", own, PARAMETER_SETS)
    return Model.named(name).replace(**terms)


def _predict(sequence: str, keywords: dict[str, Any], _: Callable[[str], None]) -> Message:
    request, record = check_request(keywords, ensemble=True), Record("sequence", sequence)
    report = Report(Table("json"), {}, None, seed=request.options.seed)
    with one_limit(request.options.time_limit):
        return {"json": report.render(record, 1, request.fold(record), None)}
