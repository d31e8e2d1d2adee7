import json
import math
import random
import shlex
from pathlib import Path

import pytest
import RNA

from assembler import sites
from assembler.studies import binding_sites
from energy import InputError, Model, Structure, evaluate
from energy.sequence import reverse_complement
from tests.cases import random_sequence

QUERY = "AACAUCUGGCUCAACAGCAACAAACA"
SITE = reverse_complement(QUERY[4:20])


def planted(seed, before=300, after=200):
    rng = random.Random(seed)
    return (
        random_sequence(rng, before, "AAAC")
        + SITE[:9]
        + "C"
        + SITE[9:]
        + random_sequence(rng, after, "AAAC")
    )


@pytest.mark.parametrize("seed", range(9))
def test_a_sites_energy_is_a_plain_rescoring(seed):
    rng = random.Random(seed)
    query, target = random_sequence(rng, 50), random_sequence(rng, 200)
    target += reverse_complement(query[10:24]) + random_sequence(rng, 90)
    salt, heat = (1.021, 0.2, 1.021)[seed % 3], (37, 37, 22)[seed % 3]
    model, found = Model(salt=salt, temperature=heat), []
    RNA.cvar.temperature, RNA.cvar.salt = heat, salt
    try:
        own, theirs = (RNA.pfl_fold_up(one, 40, 150, 100) for one in (query, target))
    finally:
        RNA.cvar.temperature, RNA.cvar.salt = 37, 1.021
    for site in sites(query, target, model=model):
        duplex = Structure(50 + len(target), [(i, 50 + j) for i, j in site.pairs], 50)
        assert site.hybrid_energy == evaluate(f"{query}&{target}", duplex, model=model).total
        (first, last), (stop, start) = site.pairs[0], site.pairs[-1]
        chance = own[stop + 1][stop - first + 1] * theirs[last + 1][last - start + 1]
        assert site.opening_energy == pytest.approx(
            -0.00198717 * (heat + 273.15) * math.log(chance), abs=0.011
        )
        assert site.energy == pytest.approx(site.hybrid_energy + site.opening_energy)
        found += range(start, last + 1)
    assert len(found) == len(set(found)) > 0


def test_an_open_site_beats_its_copy_in_a_hairpin():
    hidden = f"GGCC{SITE}GAAA{reverse_complement(SITE)}GGCC"
    (first, *_) = sites(QUERY, "A" * 30 + hidden + planted(0, 120))
    assert first.pairs[-1][1] >= 30 + len(hidden) + 118


def test_the_pieces_of_a_long_target_lose_no_site(monkeypatch):
    whole = sites(QUERY, planted(1))
    for size in 150, 305:
        monkeypatch.setattr(binding_sites, "_PIECE", size)
        assert sites(QUERY, planted(1)) == whole


def test_limits():
    for query, target, word in ("A" * 301, "A", "query has 301"), ("A", "A" * 20001, "20,001"):
        with pytest.raises(InputError, match=word):
            sites(query, target)
    assert sites("A", "U") == sites("AAAAAAAAAA", "CCCCCCCCCCCC") == []


def test_the_command(command):
    Path("t.fa").write_text(f">gene one\n{planted(1)}\n>none\n{'A' * 400}\n")
    site, text = sites(QUERY, planted(1))[0], command("sites", QUERY, "t.fa", "--salt", "1.021")[1]
    assert "not proven" in text and "No site gains" in text and "|||||||" in text
    call = shlex.split(next(line for line in text.splitlines() if "genusfold bind" in line))
    assert call[-2:] == ["--salt", "1.021"] and "dissociation" in command(*call[1:])[1]
    start, stop = site.pairs[-1][1], site.pairs[0][1] + 1
    assert command("sites", QUERY, "t.fa", "--format", "bed")[1].startswith(
        f"gene\t{start}\t{stop}\t"
    )
    call = "sites", QUERY, "t.fa", "--format", "json", "--target-range"
    first = json.loads(command(*call, "280-340")[1].splitlines()[0])
    assert (first["target_start"], first["energy"]) == (start + 1, site.energy)
    assert first["pairs"][0] == [site.pairs[0][0] + 1, stop]
    assert "rank" not in command(*call, "1-200")[1]
