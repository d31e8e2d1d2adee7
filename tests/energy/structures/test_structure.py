import pickle
import random
from itertools import combinations

import pytest

from energy import InputError, Structure
from energy.sequence import clean_sequence
from tests.cases import random_structure


def test_any_spelling_gives_the_same_structure():
    spellings = "((.[[))..]]", "<<.AA>>,_aa", "{{:((}}--))"
    assert len({Structure.parse(text) for text in spellings}) == 1
    assert pickle.loads(pickle.dumps(Structure.parse(spellings[1]))) == Structure.parse(
        spellings[0]
    )


@pytest.mark.parametrize(
    ("text", "written"),
    [("((.[[[)).]]]", "[[.(((]].)))"), ("[(])", "([)]"), ("ABCDEabcde", "([{<A)]}>a")],
)
def test_largest_nested_set_is_round_and_ties_go_to_the_first_pair(text, written):
    assert str(Structure.parse(text)) == written


@pytest.mark.parametrize("seed", range(30))
def test_round_brackets_hold_a_largest_nested_set(seed):
    structure = random_structure(random.Random(seed), 20, 8)
    nested = (
        size
        for size in range(9)
        for subset in combinations(structure.pairs, size)
        if not any(i < k < j < m for (i, j), (k, m) in combinations(subset, 2))
    )
    assert str(structure).count("(") == max(nested)
    assert Structure.parse(str(structure)) == structure


def test_too_many_bracket_kinds_is_an_error_and_repr_still_works():
    structure = Structure(62, [(i, i + 31) for i in range(31)])
    with pytest.raises(InputError, match="30 kinds"):
        str(structure)
    assert eval(repr(structure)) == structure


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Structure.parse("(()"), "position 1 is never closed"),
        (lambda: Structure.parse("(.]"), "position 3 closes no"),
        (lambda: Structure.parse("(!)"), "'!' at position 2"),
        (lambda: Structure(4, [(0, 4)]), "outside"),
        (lambda: Structure(4, [(0, 2), (2, 3)]), "position 3 is in two"),
        (lambda: Structure(4, [(1, 1)]), "itself"),
        (lambda: Structure(4, [(0.5, 1)]), "integers"),
        (lambda: clean_sequence("ACGJ"), "'J' at position 4"),
        (lambda: clean_sequence("ACſG"), "position 3"),
        (lambda: clean_sequence("AC&GU"), "position 3 joins two strands"),
        (lambda: clean_sequence(" 12 "), "empty"),
        (lambda: clean_sequence(None), "type str"),
    ],
)
def test_errors_name_the_place_and_the_rule(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize("typed", ["acgt", "5'-ACGU-3'", "5′ ACGU 3′", " 1 ac\r\n 3 gu\n"])
def test_sequences_as_people_type_them(typed):
    assert clean_sequence(typed) == "ACGU"
