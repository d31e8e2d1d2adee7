import json
import math
import random
from pathlib import Path

import pytest
import RNA

from assembler import bind, predict
from assembler.studies.equilibrium import equilibrium
from energy import InputError, Model
from energy.sequence import reverse_complement
from tests import brute_force
from tests.assembler.exact.test_two_strands import DIS
from tests.cases import random_sequence, two_strand_case


@pytest.mark.parametrize("seed", range(4400, 4425))
def test_equals_brute_force(seed):
    _, sequence, model = two_strand_case(seed)
    a, b = sequence.split("&")
    found, everything = (
        bind(a, b, model=model, window=math.inf),
        brute_force.energies(sequence, model),
    )
    joined = {one: energy for one, energy in everything.items() if brute_force.is_joined(one)}
    if not joined:
        assert (found.complex, found.contact, found.dissociation_constant) == (None, None, math.inf)
        return
    alone = [
        brute_force.weights(brute_force.energies(one, model), 37).free_energy for one in (a, b)
    ]
    assert found.free_energy == pytest.approx(
        brute_force.weights(joined, 37, a == b).free_energy - sum(alone)
    )
    assert found.complex.energy == joined[found.complex.structure] == min(joined.values())
    first, second = (predict(one, model=model, max_genus=0).structure for one in (a, b))
    held = [e for one, e in joined.items() if brute_force.meets(one, f"{first}{second}")]
    assert (found.contact and found.contact.energy) == min(held, default=None)


@pytest.mark.parametrize("seed", range(12))
def test_a_stable_duplex_binds_as_in_viennarna(seed):
    rng = random.Random(seed)
    a = random_sequence(rng, rng.randint(5, 20))
    a += reverse_complement(a) * (seed % 3 == 0) or "GCAGC"
    _, first, second, both, _ = RNA.fold_compound(f"{a}&{reverse_complement(a)}").pf_dimer()
    found = bind(a, reverse_complement(a), max_genus=0)
    assert found.free_energy == pytest.approx(both - first - second, abs=0.3)


@pytest.mark.parametrize("constants", [(14, 12, 16), (900, 3, -math.inf), (-math.inf, 40, 2)])
def test_the_equilibrium_keeps_each_strand_and_its_constants(constants):
    found = equilibrium((1e-6, 3e-7), dict(zip(("AB", "AA", "BB"), constants, strict=True)))
    assert found["A"] + found["AB"] + 2 * found["AA"] == pytest.approx(1e-6, rel=1e-9, abs=0)
    assert found["B"] + found["AB"] + 2 * found["BB"] == pytest.approx(3e-7, rel=1e-9, abs=0)
    assert found["AA"] / found["A"] ** 2 == pytest.approx(math.exp(constants[1]))


def test_equal_strands_are_one_species_and_kiss_before_they_zip():
    found = bind(DIS, DIS, (1e-6, 2e-6))
    assert found.contact.topology.label == "ABACBC" and found.complex.energy < found.contact.energy
    amounts = found.concentrations
    assert amounts["A"] + 2 * amounts["AA"] == pytest.approx(3e-6, rel=1e-9) and not amounts["AB"]
    assert amounts["A"] ** 2 / amounts["AA"] == pytest.approx(
        found.dissociation_constant, rel=1e-6, abs=0
    )


def test_a_homodimer_past_the_limit_is_left_out():
    with pytest.warns(match="homodimer BB is left out"):
        assert bind("GGGGGG", "A" * 250 + "CCCCCC").concentrations["BB"] == 0


def test_wrong_concentrations():
    with pytest.raises(InputError, match="concentration of B in mol/L is 50"):
        bind("GGGG", "CCCC", (1e-6, 50))


def test_the_command_screens_partners_and_resumes(command, interrupt_at):
    Path("in.fa").write_text(f">kiss\n{DIS}\n>none\nNNNN\n>duplex\n{reverse_complement(DIS)}\n")
    text = command("bind", DIS, "in.fa", "--concentrations", "1uM,50nM")[1]
    for words in "go on to the complex", "do not bind", "Of 50 nM of B, over 99.9% is bound to A":
        assert words in text
    call = "bind", DIS, "in.fa", "--salt", "0.15", "-o", "out.json"
    interrupt_at(f"{DIS}&NNNN")
    assert command(*call)[0] == 130 and command(*call, "--resume")[0] == 0
    first, second, _ = map(json.loads, Path("out.json").read_text().splitlines())
    assert first["energy"] == bind(DIS, DIS, model=Model(salt=0.15)).complex.energy
    assert (second["structure"], second["dissociation_constant"]) == (None, "inf")
