"""Sequences as people type them, and the one form that the program works on."""

import re

from energy.errors import InputError, check_type, warn

BASES = "ACGU"
CANONICAL = ("AU", "UA", "CG", "GC", "GU", "UG")
AMBIGUOUS = "NRYSWKMBDHV"
GAPS = "-.~_"
BREAK = "&"  # between two strands; it takes no position

_END_LABELS = re.compile(r"\A\s*5\s*['′’`]\s*[-–]?|[-–]?\s{0,9}3\s*['′’`]\s*\Z")
_LAYOUT = re.compile(r"[\s0-9\u200b\ufeff]+")
_FOREIGN = re.compile(f"[^{BASES}T{AMBIGUOUS}]", re.IGNORECASE | re.ASCII)
_NUMBER = re.compile("[0-9]+")
_NAMED_BASE = re.compile(r"[(\[][\w'′]{1,10}[)\]]|(?:ac|hm|mo|m|s)\d{1,2}[ACGUΨψY]")
_TWO_PIECES = re.compile(r"\s*[A-Za-z]{15,}[ \t][A-Za-z]{15,}\s*")
_PREFIXED, _ALL_RIBO = re.compile("[rdmf][ACGUT]"), re.compile("(?:r[ACGUT]){4,}", re.IGNORECASE)
_MAY_HAVE_PREFIXES = re.compile(r"[rdmf][ACGUT]|\A\s*(?i:r[ACGUT])")
_QUADRUPLEX = re.compile("(?<!G)(?:G{3,}[A-Z]{1,7}){3}G{3,}")
_STAND_INS = {
    "Ψ": ("U", "pseudouridine, which pairs like it"),
    "P": ("U", "pseudouridine as DSSR writes it, which pairs like U"),
    "X": ("N", "an unknown base"),
    "I": ("N", "inosine, for which the model has no energies; write G to let it pair"),
}
_WRITE_PARENT = "for a modified base write its parent (A, C, G or U), or N if it cannot pair"
_AMBIGUOUS = re.compile(f"[{AMBIGUOUS}]")


def clean_sequence(text: str) -> str:
    """Return upper-case RNA, without end labels, blanks or line numbers.

    >>> clean_sequence("5'-ggct 10 nacc-3'")
    'GGCUNACC'
    """
    letters = letters_of(check_type("sequence", text, str))
    if not letters:
        raise InputError("the sequence is empty, but needs at least one base")
    for letter, (base, meaning) in _STAND_INS.items():
        if places := [at for form in (letter, letter.lower()) if (at := letters.find(form)) >= 0]:
            warn(
                f"{letter} at position {min(places) + 1} and any "
                f"other is read as {base}: it is {meaning}"
            )
            letters = letters.replace(letter, base).replace(letter.lower(), base)
    if foreign := _FOREIGN.search(letters):
        place = f"{foreign.group()!r} at position {foreign.start() + 1}"
        if foreign.group() == BREAK:
            raise InputError(f"{place} joins two strands, but only one strand is taken here")
        if foreign.group() in "+,":
            raise InputError(f"{place} is not a nucleotide; two strands are joined by {BREAK}")
        raise InputError(
            f"{place} is not a nucleotide (A, C, G, U, T or an IUPAC code); {_WRITE_PARENT}"
        )
    return letters.upper().replace("T", "U")


def clean_strands(text: str) -> str:
    """Like `clean_sequence`, for one strand or two.

    >>> clean_strands("5'-ggcu-3' & agcc")
    'GGCU&AGCC'
    """
    cut_in(check_type("sequence", text, str))
    if BREAK not in text:
        return clean_sequence(text)
    strands, texts = [], text.split(BREAK)
    for name, own in zip(("first", "second"), texts, strict=True):
        try:
            strands.append(clean_sequence(own))
        except InputError as error:
            raise InputError(f"in the {name} strand, {error}") from None
    if {("T" in own.upper(), "U" in own.upper()) for own in texts} == {
        (True, False),
        (False, True),
    }:
        warn(
            "one strand has T and the other U, but there are no energies for hybrids of DNA and "
            "RNA: both are folded with the same parameters"
        )
    return BREAK.join(strands)


def cut_in(text: str) -> int | None:
    """The length of the first of two strands, in bases or marks that have no layout."""
    if (count := text.count(BREAK)) > 1:
        raise InputError(f"{BREAK!r} joins {count + 1} strands, but at most two strands are taken")
    return text.index(BREAK) if count else None


def without_break(text: str) -> str:
    return text.replace(BREAK, "")


def with_break(text: str, cut: int | None) -> str:
    return text if cut is None else f"{text[:cut]}{BREAK}{text[cut:]}"


def one_strand(sequence: str, what: str) -> str:
    if BREAK in check_type("sequence", sequence, str):
        raise InputError(f"{BREAK!r} joins two strands, but {what} takes only one strand")
    return sequence


def has_t(text: str) -> bool:
    """Of a text that `clean_sequence` accepts."""
    return "T" in text.upper()


def letters_of(text: str) -> str:
    """Like `strip_layout`, but refuse digits and names that stand for bases."""
    if text.count(BREAK) == 1:
        return BREAK.join(map(letters_of, text.split(BREAK)))
    text = _without_prefixes(_END_LABELS.sub("", text))
    if _TWO_PIECES.fullmatch(text):
        warn("a blank parts the sequence in two, but it is read as one strand; two strands take &")
    if named := _NAMED_BASE.search(text):
        position = len(_LAYOUT.sub("", text[: named.start()])) + 1
        raise InputError(
            f"{named[0]!r} at position {position} names one base, "
            f"but a base is one letter; {_WRITE_PARENT}"
        )
    before = end = 0
    for number in _NUMBER.finditer(text):
        before, end = before + len(_LAYOUT.sub("", text[end : number.start()])), number.end()
        if not _counts_bases(text, number, before):
            raise InputError(
                f"{number[0][:20]!r} at position {before + 1} stands among bases, "
                f"but a digit may only number a line; {_WRITE_PARENT}"
            )
    return _LAYOUT.sub("", text)


def _without_prefixes(text: str) -> str:
    """On an order sheet a small letter gives each base's sugar. r, d and m are IUPAC codes too."""
    if not _MAY_HAVE_PREFIXES.search(text):
        return text
    letters = _LAYOUT.sub("", text)
    if _ALL_RIBO.fullmatch(letters):
        warn("each base has an r before it, which is read as an order sheet's prefix for RNA")
        return letters[1::2]
    found = _PREFIXED.findall(letters)
    if len(found) > 1 and len(found) == sum(map(str.islower, letters)):
        odd = next((one for one in found if one[0] != "r"), found[0])
        raise InputError(
            f"{odd!r} looks like a base with an order sheet's prefix, but only an r before every "
            "base is read; write one capital letter a base"
        )
    return text


def _counts_bases(text: str, number: re.Match[str], before: int) -> bool:
    """mRNA tools write 1 for N1-methylpseudouridine, so ones must be the right count."""
    left, right = text[number.start() - 1 : number.start()], text[number.end() : number.end() + 1]
    is_right = number[0] in (str(before), str(before + 1))
    if left.strip() or right.strip():
        is_at_edge = left in ("", "\n") or right in ("", "\n", "\r")
        return is_right and is_at_edge and before >= 10 and bool(number[0].strip("1"))
    if is_right or number[0].strip("1"):
        return True
    line_start = text.rfind("\n", 0, number.start()) + 1
    return re.compile(r"[ \t]*\d+[ \t]+\S").match(text, line_start) is not None


def strip_layout(text: str) -> str:
    """Remove what people put around and between the bases."""
    return _LAYOUT.sub("", _END_LABELS.sub("", text))


def warn_if_ambiguous(sequence: str) -> None:
    """Say once that the IUPAC codes of a clean sequence cannot pair."""
    if first := _AMBIGUOUS.search(sequence):
        count = len(_AMBIGUOUS.findall(sequence))
        warn(
            f"ambiguous bases stay unpaired: {count} in all, "
            f"the first {first.group()!r} at position {first.start() + 1}"
        )


def quadruplex_in(sequence: str) -> tuple[int, int] | None:
    """The first four runs of three or more G with loops of 1 to 7 bases, as in a slice."""
    found = _QUADRUPLEX.search(sequence)
    if not found:
        return None
    start = len(without_break(sequence[: found.start()]))
    return start, start + len(found[0])


def reverse_complement(sequence: str) -> str:
    """Return the other strand of a clean sequence, 5′ to 3′."""
    return sequence.translate(str.maketrans("ACGURYKMBVDH", "UGCAYRMKVBHD"))[::-1]
