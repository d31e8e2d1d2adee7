"""The energy model's parameters, and its small TOML files."""

import dataclasses
import json
import math
import os
import re
import tomllib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from energy.errors import InputError, check_choice, check_number
from energy.files import FilePath, replacing, text_lines
from energy.thermo.corrections import correction_entries
from energy.thermo.vienna import DEFAULT_SALT, PARAMETER_SETS, read_parameter_file
from energy.thermo.weights import MODELS, as_stored, check_weights, named_weights, shipped_weights

MODEL_NAMES = ("turner", "trained", "paper")  # the first is the default
FILE_FORMAT = 1

# The search's bound and its trimming of fragments both need these never to be a reward.
NOT_NEGATIVE = (
    "mu_g", "mu_c", "gap_base", "gap_branch", "deep_strain", "shallow_strain", "knot_reach",
)  # fmt: skip
KNOT_FIELDS = (
    *NOT_NEGATIVE,
    "knot_start", "extra_stem", "band_cut", "stem_loop", "flush", "knot_in_knot", "knot_in_loop",
    "stem_gc", "stem_au", "stem_gu", "knot_between",
)  # fmt: skip
_MAY_BE_INFINITE = (
    "mu_g", "mu_c", "knot_start", "band_cut", "stem_loop", "gap_branch", "knot_in_knot",
    "knot_in_loop", "longest_link", "knot_between",
)  # fmt: skip
_LARGEST_TERM = 1000  # kcal/mol; keeps every sum inside the search's 32-bit tables
_RANGES: dict[str, tuple[float, float]] = {
    **{
        name: (0 if name in NOT_NEGATIVE else -_LARGEST_TERM, _LARGEST_TERM) for name in KNOT_FIELDS
    },
    "longest_link": (1, 1000),
    "temperature": (0, 100),
    "salt": (0.001, 5),
    "shape_slope": (-20, 20),
    "shape_intercept": (-20, 20),
}

_NOT_MODELLED = {
    "magnesium.*|mg(cl|conc.*)?|divalent.*": "Mg²⁺ is not modelled; salt sets only monovalent ions",
    "circ(ular|le)?(rna)?": "circular RNA is not offered; only linear strands can be folded",
    "g?quad(ruplex(es)?)?": "the model has no G-quadruplex",
}

_DEFAULT = tomllib.loads((MODELS / f"{MODEL_NAMES[0]}.toml").read_text("utf-8"))


@dataclass(frozen=True, kw_only=True, repr=False)
class Model:
    """The terms of the energy, in kcal/mol at 37 °C. `docs/model.md` defines each.

    >>> Model.named("paper").replace(mu_g=2.0).mu_g
    2.0
    """

    parameters: str = _DEFAULT["parameters"]
    temperature: float = _DEFAULT["temperature"]
    salt: float = DEFAULT_SALT
    mu_g: float = _DEFAULT["mu_g"]
    mu_c: float = _DEFAULT["mu_c"]
    knot_start: float = _DEFAULT["knot_start"]
    extra_stem: float = _DEFAULT["extra_stem"]
    band_cut: float = _DEFAULT["band_cut"]
    stem_loop: float = _DEFAULT["stem_loop"]
    gap_base: float = _DEFAULT["gap_base"]
    gap_branch: float = _DEFAULT["gap_branch"]
    flush: float = _DEFAULT["flush"]
    knot_in_knot: float = _DEFAULT["knot_in_knot"]
    knot_in_loop: float = _DEFAULT["knot_in_loop"]
    stem_gc: float = _DEFAULT["stem_gc"]
    stem_au: float = _DEFAULT["stem_au"]
    stem_gu: float = _DEFAULT["stem_gu"]
    deep_strain: float = _DEFAULT["deep_strain"]
    shallow_strain: float = _DEFAULT["shallow_strain"]
    knot_reach: float = _DEFAULT["knot_reach"]
    longest_link: float = _DEFAULT["longest_link"]
    knot_between: float = _DEFAULT["knot_between"]
    shape_slope: float = _DEFAULT["shape_slope"]
    shape_intercept: float = _DEFAULT["shape_intercept"]
    corrections: tuple[tuple[str, float], ...] = ()
    # Weights that are left out are those of `trained` if there are corrections, else of `turner`.
    evidence: tuple[tuple[str, float], ...] = ()
    # A set's name or a file's text, so that a model outlives its file and travels to workers.
    _source: str = field(init=False)

    def __post_init__(self) -> None:
        checked: dict[str, Any] = {name: _check_term(name, getattr(self, name)) for name in _RANGES}
        checked["parameters"], checked["_source"] = _find_parameters(self.parameters)
        checked["corrections"] = _check_corrections(self.corrections)
        checked["evidence"] = check_weights(self.evidence, is_trained=bool(checked["corrections"]))
        for name, is_other, usual in (
            ("temperature", checked["temperature"] != 37, "37 °C"),
            ("salt", checked["salt"] != DEFAULT_SALT, f"{DEFAULT_SALT} mol/L"),
            ("parameters", checked["parameters"] == "DNA", "RNA"),
        ):
            if checked["corrections"] and is_other:
                raise InputError(
                    f"{name} is {getattr(self, name)}, but a model with trained corrections "
                    f"is a score for {usual} only"
                )
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """An older pickle has no weights for evidence, or those of its release."""
        is_trained = bool(state["corrections"])
        weights = as_stored(
            dict(state.get("evidence", ())), "a pickled model", is_trained=is_trained
        )
        vars(self).update(state, evidence=check_weights(weights, is_trained=is_trained))

    @classmethod
    def named(cls, name: str) -> "Model":
        """Return a model that ships with the package."""
        return _shipped(check_choice("model", name, MODEL_NAMES))

    @classmethod
    def load(cls, path: FilePath) -> "Model":
        """Read a model file. Terms that it leaves out take the default model's values."""
        text = "\n".join(text_lines(path))
        try:
            values = tomllib.loads(text)
            if not values:
                raise InputError("the file is empty, but a model needs at least one term")
            if (version := values.pop("format", FILE_FORMAT)) != FILE_FORMAT:
                raise InputError(f"format is {version!r}, but this release reads {FILE_FORMAT}")
            parameters = values.get("parameters")
            if isinstance(parameters, str) and built_in_set(parameters) is None:
                values["parameters"] = Path(path).parent / parameters
            values["evidence"] = as_stored(
                values.get("evidence", ()), path, is_trained=bool(values.get("corrections"))
            )
            return cls().replace(**values)
        except (tomllib.TOMLDecodeError, InputError) as error:
            raise InputError(f"{path}: {error}") from None

    def save(self, path: FilePath) -> None:
        """Write every term, so that the file means the same whatever the default becomes."""
        parameters = json.dumps(self.parameters, ensure_ascii=False)
        lines = [f"format = {FILE_FORMAT}", f"parameters = {parameters}"]
        lines += [f"{name} = {getattr(self, name)}" for name in FIELDS if name in _RANGES]
        for table in "corrections", "evidence":
            if values := getattr(self, table):
                lines += ["", f"[{table}]", *(f'"{k}" = {value}' for k, value in values)]
        with replacing(path) as stream:
            stream.write("".join(f"{line}\n" for line in lines).encode())

    def replace(self, **changes: Any) -> "Model":
        """Return a copy with some fields changed.

        `evidence` changes only the weights that it names. An empty one resets them all.
        """
        for name in changes:
            if lacking := not_modelled(name):
                raise InputError(f"{name} is no field of a model; {lacking}")
            check_choice("a model's field", name, FIELDS)
        # Shipped weights follow the corrections, as they do in a file that has none.
        if dict(self.evidence) == shipped_weights(is_trained=bool(self.corrections)):
            changes.setdefault("evidence", ())
        elif named := named_weights(changes.get("evidence", ())):
            changes["evidence"] = dict(self.evidence) | named
        return dataclasses.replace(self, **changes)

    @property
    def name(self) -> str:
        """The name of the shipped model that this one equals, or `custom`."""
        return next((name for name in MODEL_NAMES if _shipped(name) == self), "custom")

    def __repr__(self) -> str:
        return spell_model(self, FIELDS)


FIELDS = tuple(entry.name for entry in dataclasses.fields(Model) if entry.init)
ModelLike = Model | FilePath | None
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def as_model(model: ModelLike) -> Model:
    """Accept a model, a shipped model's name, the path of a model file, or None for the default."""
    if isinstance(model, Model):
        return model
    if model is None or (isinstance(model, str) and model in MODEL_NAMES):
        return _shipped(model or MODEL_NAMES[0])
    if isinstance(model, str | os.PathLike) and os.path.exists(model):
        return Model.load(model)
    raise InputError(
        f"model is {model!r:.200}, but must be a Model, an existing file or one of: "
        + ", ".join(MODEL_NAMES)
    )


class _ModelKeyword(InputError, TypeError):
    """Python would raise a TypeError for it."""


def refuse_model_fields(keywords: Iterable[str]) -> None:
    for name in keywords:
        if name in FIELDS:
            raise _ModelKeyword(
                f"{name} is no keyword here, but a field of Model: pass model=Model({name}=...)"
            )
        if lacking := not_modelled(name):
            raise _ModelKeyword(f"{name} is no keyword; {lacking}")


def not_modelled(name: str) -> str | None:
    """The answer to an option that other programs have, and that the model cannot have."""
    key = re.sub("[^a-z]", "", name.lower())
    return next((why for names, why in _NOT_MODELLED.items() if re.fullmatch(names, key)), None)


def takes_a_model(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Point a keyword such as `temperature` to `Model`."""

    @wraps(function)
    def checked(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        refuse_model_fields(keywords)
        return function(*arguments, **keywords)

    return checked


def in_letters_of(model: Model, bases: str) -> str:
    """The program works on U. What it shows of DNA has T."""
    return bases.replace("U", "T") if model.parameters == "DNA" else bases


def spell_model(model: Model, fields: tuple[str, ...]) -> str:
    """The call that makes a model's `fields` from the nearest shipped one."""
    name, changed = changed_terms(model, fields)
    arguments = ", ".join(f"{key}={getattr(model, key)!r}" for key in changed)
    return f"Model.named({name!r})" + (f".replace({arguments})" if arguments else "")


def changed_terms(model: Model, fields: tuple[str, ...] = FIELDS) -> tuple[str, list[str]]:
    """The nearest shipped model, and the fields that differ from it."""
    changes = {
        name: [key for key in fields if getattr(model, key) != getattr(_shipped(name), key)]
        for name in MODEL_NAMES
    }
    name = min(changes, key=lambda name: len(changes[name]))
    return name, changes[name]


@cache
def _shipped(name: str) -> Model:
    return Model.load(MODELS / f"{name}.toml")


def _check_term(name: str, value: object) -> float:
    if name in _MAY_BE_INFINITE and check_number(name, value) == math.inf:
        return math.inf
    return check_number(name + " in mol/L" * (name == "salt"), value, *_RANGES[name])


def built_in_set(name: str) -> str | None:
    plain = "".join(filter(str.isalnum, name)).lower()
    return next((known for known in PARAMETER_SETS if known.lower() == plain), None)


def _find_parameters(parameters: object) -> tuple[str, str]:
    if isinstance(parameters, str) and (known := built_in_set(parameters)):
        return known, known
    if isinstance(parameters, str | os.PathLike) and os.path.isfile(parameters):
        return os.path.abspath(parameters), read_parameter_file(parameters)
    raise InputError(
        f"parameters is {str(parameters)!r}, but must be an existing .par file or one of: "
        + ", ".join(PARAMETER_SETS)
    )


def _check_corrections(corrections: Any) -> tuple[tuple[str, float], ...]:
    try:
        values: Mapping[str, object] = dict(corrections)
    except (TypeError, ValueError):
        raise InputError(
            f"corrections is {corrections!r:.60}, but must map names to energies"
        ) from None
    for name in values:
        if name not in correction_entries():
            raise InputError(f"{name!r} is no correction; docs/model.md lists their names")
    return tuple(sorted((k, check_number(k, value, -20, 20)) for k, value in values.items()))
