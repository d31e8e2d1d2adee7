"""A small library of our own making: two knotted families and a hairpin."""

import gzip
import hashlib
import json
import random
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest
from distributed import LocalCluster

from assembler import Record, boltzmann, compare, predict, predict_many
from assembler.folding.results import problem_of
from assembler.library import index, seeds
from energy import InputError, Structure
from energy.sequence import reverse_complement
from tests.cases import BWYV, BWYV_KNOT, covarying_rows, random_sequence

KISSING = "(((((((..[[[[[..)))))))......(((((((..]]]]]..)))))))"
RNA = "GACUCAGAAAUAUGAACUGAGUCACAACCCAGUGCAAAUAUAUAAUGCACUG"
OTHER = "AUCGGAUCCAUUGCAGUUAACGGAUCAUUGCAAUGGAUCCGAUAGCUUACGAAUCGG"
HAIRPIN = "((((((((((((((((...........))))))))))))))))((.....))....."


def stockholm(name, sequence, structure):
    rows = covarying_rows(sequence, Structure.parse(structure), 12, 0.1)[1:]
    consensus = structure.translate(str.maketrans("()[]", "<>Aa"))
    body = "".join(f"r{k} {row}\n" for k, row in enumerate(rows))
    top = f"# STOCKHOLM 1.0\n#=GF ID {name}\n#=GF AC X{len(name)}\n"
    return f"{top}{body}#=GC SS_cons {consensus}\n//\n"


TEXT = stockholm("kiss", RNA, KISSING) + stockholm("hairpin", OTHER, HAIRPIN)


@pytest.fixture
def library(tmp_path, monkeypatch):
    monkeypatch.setattr(index, "cache_home", lambda: tmp_path / "cache")
    path = tmp_path / "seed.gz"
    path.write_bytes(
        gzip.compress(TEXT.encode().replace(b"#=GF AC", b"#=GF CC M\xfcller\n#=GF AC"))
    )
    return path


def found(sequence, library):
    matches = predict(sequence, families=library).evidence["families"]["matches"]
    return [(one["name"], one["start"], one["stop"]) for one in matches]


@pytest.mark.parametrize("model", ["turner", "trained"])
def test_a_family_gives_the_knot_that_is_missed_alone(library, model):
    assert predict(RNA, model=model).topology.label != "ABACBC"
    ensemble = boltzmann(RNA, model=model, families=library)
    assert (str(ensemble.mfe.structure), ensemble.mfe.proven, ensemble.confidence_caveats) == (
        KISSING,
        True,
        [],
    )
    (match,) = ensemble.mfe.evidence["families"]["matches"]
    assert match.pop("e_value") < 1e-6
    assert match == {"accession": "X4", "name": "kiss", "start": 0, "stop": 52}


def test_matches_in_part_and_side_by_side(library):
    assert found(f"CCCCC{RNA}AAAA{OTHER}AA{RNA}", library) == [
        ("kiss", 5, 57),
        ("hairpin", 61, 118),
        ("kiss", 120, 172),
    ]
    assert found(OTHER[:43], library) == [("hairpin", 0, 43)]
    assert predict(RNA[:25] + "AAAAA" + RNA[25:], families=library).topology.label == "ABACBC"


def test_no_match_changes_nothing_and_the_other_strand_is_named(library, command):
    stranger = random_sequence(random.Random(0), 60)
    alone, helped = boltzmann(stranger), boltzmann(stranger, families=library)
    used = {"matches": [], "sha256": hashlib.sha256(library.read_bytes()).hexdigest()}
    assert (helped.mfe, helped.mfe.evidence) == (alone.mfe, {"families": used})
    assert (helped.confidence == alone.confidence).all() and not helped.confidence_caveats
    assert "no family matches" in command("predict", stranger, "--families", library)[1]
    out = command("predict", reverse_complement(RNA), "--families", library)[1]
    assert "reverse complement matches kiss" in out


def test_the_report_names_the_family_and_what_the_fold_lacks(library, command):
    out = command("predict", OTHER, "--families", library, "--offset", 100)[1]
    assert "family hairpin (X7) at 101-157" in out and "in consensus" in out
    assert "144-145 with 151-152: forbidden: no two of its pairs (A-A, G-G)" in out
    call = "predict", RNA, "--families", library, "--max-genus", 0, "--format", "json"
    result = json.loads(command(*call)[1])
    assert result["evidence"]["families"]["matches"][0]["start"] == 1
    assert [helix["in_consensus"] for helix in result["helices"]] == [True, True]
    assert [
        one["five_prime"] for one in result["lacking_helices"] if "limit" in one["forbidden"]
    ] == [[10, 14]]


def test_it_combines_with_probing_and_homologs(library):
    quiet = [1.0 if mark == "." else 0.05 for mark in KISSING]
    homologs = covarying_rows(RNA, Structure.parse(KISSING), 5, 0.1, seed=1)[1:]
    best = predict(RNA, families=library, probing={"1M7": quiet}, homologs=homologs)
    assert compare(best, KISSING).f1 == 1 and best.energy < predict(RNA, families=library).energy


def test_screens_on_processes_and_dask(library, command):
    with ProcessPoolExecutor(2) as pool:
        outcomes = list(predict_many([RNA, OTHER], families=library, executor=pool))
    assert outcomes[0].result == next(predict_many([Record("a", RNA, families=library)])).result
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with LocalCluster(n_workers=1, processes=False, **loopback) as local:
        assert (
            KISSING
            in command(
                "predict", RNA, "--families", "seed.gz", "--scheduler", local.scheduler_address
            )[1]
        )


def test_the_index_follows_the_content_and_outlives_damage(library, tmp_path):
    expected = found(RNA, library)
    (folder,) = (tmp_path / "cache/families").iterdir()
    for path in list(folder.iterdir()):
        path.write_bytes(path.read_bytes()[:-9] + b"\xff" * 9)
        index._open.cache_clear()
        assert found(RNA, library) == expected
    library.write_text(TEXT.replace("kiss", "ring"))
    assert found(RNA, library) == [("ring", 0, 52)]


def test_ctrl_c_and_two_runs_at_once_leave_one_whole_index(library, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(index, "build", interrupt)
        found(RNA, library)
    assert not list((tmp_path / "cache/families").iterdir())
    with ThreadPoolExecutor(2) as pool:
        opened = list(
            pool.map(index._open.__wrapped__, [str(library)] * 2, [index.digest_of(library)] * 2)
        )
    assert [len(one.matches(RNA)) for one in opened] == [1, 1]
    assert len(list((tmp_path / "cache/families").iterdir())) == 1


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        ("a ACGU\n//\n", "no SS_cons"),
        ("a ACGU\n#=GC SS_cons <<.>\n//\n", "never closed"),
        ("a ACG\n#=GC SS_cons ....\n//\n", "3 columns"),
        ("a AC?U\n#=GC SS_cons ....\n//\n", "no base"),
        ("a ----\n#=GC SS_cons ....\n//\n", "0 filled"),
        ("a ACGU\n", "cut short"),
    ],
)
def test_a_bad_family_is_skipped(library, bad, reason):
    library.write_text(f"# STOCKHOLM 1.0\n#=GF ID bad\n{bad}{TEXT}")
    with pytest.warns(match=f"bad is skipped.*{reason}"):
        assert found(RNA, library)


def test_what_is_no_library_is_refused(library, monkeypatch):
    Path(other := library.with_name("other")).write_text(f">a\n{RNA}\n")
    for path, message in (other, "no library"), ("absent", "no such file"), (3, "path"):
        with pytest.raises(InputError, match=message):
            predict(RNA, families=path)
    other.write_text("# STOCKHOLM 1.0\na ACGU\n//\n")
    with pytest.raises(InputError, match="no usable family"):
        predict(RNA, families=other)
    monkeypatch.setattr(seeds, "MOST_BYTES", len(TEXT) - 1)
    with pytest.raises(InputError, match="at most"):
        predict(RNA, families=library)


def test_the_same_relatives_count_once(library):
    rows = covarying_rows(RNA, Structure.parse(KISSING), 12, 0.1)
    for kind in "alignment", "homologs":
        both = predict(RNA, families=library, **{kind: rows})
        assert both == predict(RNA, families=library) and both.evidence[kind]["beside_family"]
    unknown = covarying_rows(BWYV, BWYV_KNOT, 12, 0.1)
    assert predict(BWYV, families=library, alignment=unknown) == predict(BWYV, alignment=unknown)


def test_rows_speak_only_of_pairs_wholly_outside_a_match(library):
    rows = covarying_rows(RNA + BWYV, Structure.parse(KISSING + str(BWYV_KNOT)), 12, 0.1)
    alone, both = (
        problem_of(predict(RNA + BWYV, families=library, **more)).evidence.pair_energies
        for more in ({}, {"alignment": rows})
    )
    assert (both == alone)[: len(RNA) - 2].all() and (both != alone).any()


def test_a_library_that_changes_while_it_is_indexed_is_not_stored(library, monkeypatch):
    def replaced_first(path, folder):
        library.write_text(stockholm("hairpin", OTHER, HAIRPIN))
        return write(path, folder)

    write, before = index._write, library.read_bytes()
    with monkeypatch.context() as patch, pytest.raises(InputError, match="was changed"):
        patch.setattr(index, "_write", replaced_first)
        index._open.cache_clear()
        found(RNA, library)
    library.write_bytes(before)
    assert found(RNA, library) == [("kiss", 0, 52)]


@pytest.mark.parametrize("is_carried", [False, True])
def test_a_screen_keeps_the_library_that_it_began_with(library, is_carried):
    named = {"families": str(library)}
    records = [Record("a", RNA, **(named if is_carried else {}))] * 2
    screen = predict_many(records, **({} if is_carried else named))
    first = next(screen).result
    library.write_text(stockholm("hairpin", OTHER, HAIRPIN))
    assert next(screen).result == first != predict(RNA, **named)


@pytest.mark.parametrize("call", ["in.fa --families=~/seed.gz", "in.json"])
def test_a_library_is_guarded_however_it_is_named(
    library, command, interrupt_at, monkeypatch, call
):
    monkeypatch.setenv("HOME", str(library.parent))
    Path("in.fa").write_text(f">a\n{RNA}\n>b\n{OTHER}\n")
    rows = (json.dumps({"sequence": one, "families": "seed.gz"}) for one in (RNA, OTHER))
    Path("in.json").write_text("\n".join(rows))
    assert "also an input" in command("predict", *call.split(), "-o", library)[2]
    interrupt_at(OTHER)
    assert command("predict", *call.split(), "-o", "out.tsv")[0] == 130
    library.write_text(stockholm("hairpin", OTHER, HAIRPIN))
    assert "has since changed" in command("predict", *call.split(), "-o", "out.tsv", "--resume")[2]


def test_others_can_read_the_index_and_a_failed_write_says_what_to_do(library, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch, pytest.warns(match="XDG_CACHE_HOME"):
        patch.setattr(index, "_write", full)
        index._open.cache_clear()
        with pytest.raises(InputError, match=r"index of .* No space .* XDG_CACHE_HOME"):
            found(RNA, library)
    found(RNA, library)
    (folder,) = (library.parent / "cache/families").iterdir()
    assert folder.stat().st_mode == folder.parent.stat().st_mode
