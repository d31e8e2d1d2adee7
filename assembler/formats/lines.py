"""What a line of text is meant as, where no format says so."""

import re

from energy.sequence import AMBIGUOUS, BASES, strip_layout

TRAILING_ENERGY = re.compile(
    r"(?<!\s)\s+[(\[{]?\s{0,9}[-+−]?(?:\d+[.,]?\d*|inf)\b.*$|\(\s*[-+]?\d+\.\d+\)\s*$"
)
ONLY_MARKS = re.compile(r"[-.,:_~+&()\[\]{}<>A-Za-z]+")
LOCARNA_LINE = re.compile(r"(\S+)\s+#(S|FS|A?\d+)")  # a constraint, a structure or anchors
NUCLEOTIDES = frozenset(BASES + AMBIGUOUS + "T")
_NO_BASES = str.maketrans("", "", "-.&")


def without_energy(text: str) -> str:
    return "".join(TRAILING_ENERGY.sub("", text.strip()).split())


def is_structure(text: str) -> bool:
    """Letters are bases or brackets, so a line is told by its other characters."""
    if text.isalpha():
        return False
    text = without_energy(text)
    if not text or ONLY_MARKS.fullmatch(text) is None:
        return sum(map(text.count, "().")) > len(text) / 2
    brackets, letters = sum(map(text.count, "()[]{}<>")), sum(map(str.isalpha, text))
    return brackets > letters / 4 if letters else set(text) != {"-"}


def is_sequence(text: str) -> bool:
    """Whether a line is meant as bases, though it may hold a typing error."""
    letters = strip_layout(text).upper().translate(_NO_BASES)
    common = sum(map(letters.count, BASES + "TNXΨ"))
    return common >= 0.7 * len(letters) > 0 or (
        bool(letters) and set(letters) <= NUCLEOTIDES and common >= len(letters) / 2
    )


def is_plain_bases(text: str) -> bool:
    return re.fullmatch("[ACGUTN]+(&[ACGUTN]+)?", text, re.IGNORECASE) is not None


def is_constraint(text: str) -> bool:
    """The marks `x` and `|` tell a constraint from a structure."""
    return re.fullmatch(r"[.()\[\]{}<>&]*[x|][.()\[\]{}<>x|&]*", text) is not None


def is_lettered_structure(marks: str) -> bool:
    """Whether letters stand for brackets here, as in `AA..BB.aa..bb`."""
    opening, closing = (sorted(filter(case, marks)) for case in (str.isupper, str.islower))
    return "(" in marks or ("." in marks and list(map(str.lower, opening)) == closing)
