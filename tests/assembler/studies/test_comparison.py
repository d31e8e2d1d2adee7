import pytest

from assembler import Record, compare
from energy import InputError


def test_compare_scores_all_pairs_and_crossing_pairs():
    scores = compare("((.[[..))..]](...)", "((.[...))...].....")
    assert (scores.sensitivity, scores.precision, scores.f1) == (1, 0.6, 0.75)
    assert (scores.crossing.precision, scores.same_topology) == (0.75, True)
    assert (compare("....", "....").f1, compare("....", "(..)").precision) == (1, 0)
    with pytest.raises(InputError, match="position 2 is C"):
        compare(Record("a", "AC", ".."), Record("a", "AG", ".."))
