"""ViennaRNA's loop energies, read from its bindings at run time.

Bases are N=0, A=1, C=2, G=3, U=4, and 5 beyond an end of the sequence. Pairs are CG=1, GC=2,
GU=3, UG=4, AU=5, UA=6 and 7 for any other. Energies are integers in 0.01 kcal/mol.
"""

import tempfile
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from energy.errors import InputError, warn
from energy.files import FilePath, text_lines

PARAMETER_SETS = ("Turner2004", "Turner1999", "Andronescu2007", "Langdon2018", "DNA")
DEFAULT_SALT = 1.021  # mol/L, at which the sets were measured
LONGEST_TABULATED = 30
ZERO_CELSIUS = 273.15

_PAIR, _BASE, _NEIGHBOUR = range(1, 8), range(5), range(6)
_LONGEST_SALTED = 10_000  # a longer loop gets the correction of this one
_LONGEST_UNSCALED = 200  # beyond this Z can overflow
_RESTORED = "Turner 2004, as built in"  # a set that is put back needs a name
_FILE_HEADER = "## RNAfold parameter file v2.0"
# A new `RNA.md` starts from global values, which the user's own code may have changed.
_SETTINGS: dict[str, Any] = {
    "backtrack": 1, "backtrack_type": "F", "betaScale": 1.0, "circ": 0, "compute_bpp": 1,
    "dangles": 2, "energy_set": 0, "gquad": 0, "logML": 0, "max_bp_span": -1, "min_loop_size": 3,
    "noGU": 0, "noGUclosure": 0, "noLP": 0, "pf_smooth": 1, "saltDPXInit": 99999,
    "saltMLLower": 6, "saltMLUpper": 24, "sfact": 1.07, "special_hp": 1, "uniq_ML": 0,
    "window_size": -1,
}  # fmt: skip
# ViennaRNA keeps one parameter set for the whole process.
_GLOBAL_PARAMETERS = threading.Lock()


def read_parameter_file(path: FilePath) -> str:
    """Return the text of a `.par` file, once ViennaRNA has accepted it."""
    lines = [line.rstrip() for line in text_lines(path)]
    text = "\n".join(lines).strip() + "\n"
    if not text.startswith(_FILE_HEADER):
        raise InputError(f"{path}, line 1: a parameter file starts with {_FILE_HEADER!r}")
    if not any(line.replace(" ", "") == "#END" for line in lines):
        raise InputError(f"{path}, line {len(lines)}: a whole parameter file ends with '# END'")
    try:
        for complaint in _complaints_about(text):
            warn(f"{path}: ViennaRNA says: {complaint}")
        read_loop_tables(text, 37.0, DEFAULT_SALT)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return text


@lru_cache(maxsize=16)
def _complaints_about(text: str) -> tuple[str, ...]:
    import RNA

    with _GLOBAL_PARAMETERS:
        heard = _log(RNA)
        heard.clear()
        with _loaded(RNA, text):
            return tuple(dict.fromkeys(heard))


@cache
def _log(RNA: Any) -> deque[str]:
    """ViennaRNA's latest warnings, which it does not print. A listener cannot be removed again."""
    heard: deque[str] = deque(maxlen=100)
    RNA.log_cb_add(lambda event, _: heard.append(event["message"]))
    return heard


@lru_cache(maxsize=16)
def read_loop_tables(source: str, temperature: float, salt: float) -> dict[str, Any]:
    """Copy the tables of a built-in set, or of the text of a parameter file.

    `salt` has no default, since the cache would take a call without it for another.
    """
    import RNA

    backbone = _geometry(RNA, source)["backbone_length"]
    by_links = np.zeros(LONGEST_TABULATED + 3, np.int64)
    if salt != DEFAULT_SALT:
        kelvin = temperature + ZERO_CELSIUS
        by_links = np.array(
            [RNA.salt_loop_int(links, salt, kelvin, backbone) for links in range(_LONGEST_SALTED)]
        )
    with vienna_with(source, temperature, salt) as (_, settings):
        return _copy_tables(RNA, RNA.param(settings), by_links)


@contextmanager
def vienna_with(source: str, temperature: float, salt: float) -> Iterator[tuple[Any, Any]]:
    """The module, with these parameters loaded, and settings that owe nothing to its globals."""
    import RNA

    with _GLOBAL_PARAMETERS, _loaded(RNA, source):
        yield RNA, RNA.md(temperature=temperature, salt=salt, **_SETTINGS, **_geometry(RNA, source))


def _geometry(RNA: Any, source: str) -> dict[str, float]:
    kind = "DNA" if source == "DNA" else "RNA"
    return {
        "backbone_length": getattr(RNA, f"MODEL_BACKBONE_LENGTH_{kind}"),
        "helical_rise": getattr(RNA, f"MODEL_HELICAL_RISE_{kind}"),
        "saltDPXInitFact": getattr(RNA, f"MODEL_SALT_DPXINIT_FACT_{kind}"),
    }


def nested_pair_probabilities(sequence: str) -> NDArray[np.float64]:
    """ViennaRNA's own, under Turner 2004 at 37 °C, in the upper triangle."""
    with vienna_with("Turner2004", 37.0, DEFAULT_SALT) as (RNA, settings):
        compound = RNA.fold_compound(sequence, settings)
        if len(sequence) > _LONGEST_UNSCALED:
            compound.exp_params_rescale(compound.mfe()[1])
        compound.pf()
        return np.array(compound.bpp())[1:, 1:]


def nested_energy(sequence: str) -> float:
    """The least energy without knots or lone pairs, under Turner 2004 at 37 °C."""
    with vienna_with("Turner2004", 37.0, DEFAULT_SALT) as (RNA, settings):
        settings.noLP = 1
        return float(round(RNA.fold_compound(sequence, settings).mfe()[1], 2))


@contextmanager
def _loaded(RNA: Any, source: str) -> Iterator[None]:
    """Make `source` the process's parameter set, and put the previous one back afterwards."""
    previous_name = RNA.last_parameter_file()
    if previous_name in (None, _RESTORED) and source == "Turner2004":
        yield
        return
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder, "previous.par")
        RNA.params_save(str(saved))
        previous = saved.read_text()
    try:
        # A file may leave tables out, so those start from Turner 2004.
        for text in "Turner2004", source:
            if text in PARAMETER_SETS:
                name = "dna_mathews2004" if text == "DNA" else f"rna_{text.lower()}"
                text = getattr(RNA, f"parameter_set_{name}")
            if not RNA.params_load_from_string(text, "genusfold"):
                raise InputError("ViennaRNA cannot read the parameter file: a table is malformed")
        yield
    finally:
        RNA.params_load_from_string(previous, previous_name or _RESTORED)


def _copy_tables(RNA: Any, P: Any, salt_by_links: NDArray[np.int64]) -> dict[str, Any]:
    """The bindings hide most tables, so ask the loop functions for every entry.

    Their answers include salt, and the lists by size do not. A loop has one link of backbone for
    each of its bases and pairs.
    """
    loop, ninio, sizes = RNA.E_IntLoop, P.ninio[2], np.arange(LONGEST_TABULATED + 1)
    hairpin = list(P.hairpin) + salt_by_links[sizes + 1]
    interior = list(P.internal_loop) + salt_by_links[sizes + 2]
    bulge = list(P.bulge) + salt_by_links[sizes + 2]
    bulge[1] -= P.SaltStack  # the stack across it has none
    asymmetry = [min(RNA.cvar.MAX_NINIO, ninio * k) for k in range(LONGEST_TABULATED + 1)]

    def mismatch(left: int, right: int) -> NDArray[np.int64]:
        rest = interior[left + right] + asymmetry[right - left]
        other_end = (loop(left, right, 1, 1, 1, 1, 1, 1, P) - rest) // 2
        return _tabulate(
            lambda a, x, y: loop(left, right, a, 1, x, y, 1, 1, P) - rest - other_end,
            (_PAIR, _BASE, _BASE),
        )

    def stem(function: Callable[..., int]) -> NDArray[np.int64]:
        return _tabulate(
            lambda a, x, y: function(a, -1 if x == 5 else x, -1 if y == 5 else y, P),
            (_PAIR, _NEIGHBOUR, _NEIGHBOUR),
        )

    weak_end = np.array([0, 0, 0] + [P.TerminalAU] * 5)
    return {
        "stack": _tabulate(lambda a, b: loop(0, 0, a, b, 0, 0, 0, 0, P), (_PAIR, _PAIR)),
        "hairpin": hairpin,
        "bulge": bulge,
        "interior": interior,
        "salt_by_links": salt_by_links,
        "asymmetry": np.array(asymmetry),
        "loop_growth": float(P.lxc),
        "interior_1x1": _tabulate(
            lambda a, b, x, y: loop(1, 1, a, b, x, y, x, y, P), (_PAIR, _PAIR, _BASE, _BASE)
        ),
        "interior_1x2": _tabulate(
            lambda a, b, x, q, y: loop(1, 2, a, b, x, y, x, q, P), (_PAIR, _PAIR, *[_BASE] * 3)
        ),
        "interior_2x2": _tabulate(
            lambda a, b, x, p, q, y: loop(2, 2, a, b, x, y, p, q, P), (_PAIR, _PAIR, *[_BASE] * 4)
        ),
        "mismatch_hairpin": _tabulate(
            lambda a, x, y: RNA.E_Hairpin(5, a, x, y, "NNNNNNN", P) - hairpin[5],
            (_PAIR, _BASE, _BASE),
        ),
        "mismatch_interior": mismatch(3, 3),
        "mismatch_1xn": mismatch(1, 3),
        "mismatch_2x3": mismatch(2, 3),
        "exterior_stem": stem(RNA.E_ExtLoop),
        "multiloop_stem": stem(RNA.E_MLstem),
        "multiloop_closing": P.MLclosing,
        "multiloop_base": P.MLbase,
        "duplex_start": P.DuplexInit,
        "loop_end": weak_end,
        "stem_end": weak_end,
        "special_hairpins": {
            bases: RNA.E_Hairpin(len(bases) - 2, 1, 0, 0, bases, P)
            for bases in f"{P.Triloops} {P.Tetraloops} {P.Hexaloops}".split()
        },
    }


def _tabulate(function: Callable[..., int], axes: tuple[range, ...]) -> NDArray[np.int64]:
    table = np.zeros([axis.stop for axis in axes], np.int64)
    filled = table[tuple(slice(axis.start, None) for axis in axes)]
    filled[...] = np.reshape([function(*index) for index in product(*axes)], filled.shape)
    return table
