"""Mutants as people read them: a table of many, or each chosen variant in words."""

from collections.abc import Iterable, Iterator

from assembler.formats.writing import one_line
from assembler.reports.text import aligned
from assembler.studies.mutagenesis import Mutant, Study, WildPair, spell_helix
from energy.structures.brackets import kinds_in
from energy.structures.structure import spelt_like


def describe_mutants(
    name: str, study: Study, found: list[Mutant], *, are_chosen: bool
) -> Iterator[str]:
    wild = study.fold()[0]
    is_set = any(one.role for one in found)
    rows = [("Mutant", *("helix", "role") * is_set, "kcal/mol", "kept", "topology", "distance")]
    for one in found if is_set else [wild, *found]:
        roles = (spell_helix(one.helix, study.offset), str(one.role)) if one.helix else ()
        figures = f"{one.energy_change:+.2f}", f"{one.probability:.0%}", one.topology
        rows.append((one_line(one.name), *roles, *figures, f"{one.distance:.2f}"))
    yield f"{one_line(name)}: {wild.energy:.2f} kcal/mol, {wild.topology}"
    yield from (wild.sequence, str(study.target))
    yield (
        "kcal/mol is the change in the optimum; kept is the model's "
        f"weight of {'the helix' if is_set else study.followed}."
    )
    yield "distance says how far all pair probabilities move, from 0 (not at all) to 1."
    yield from ("", *aligned(rows))
    kinds = kinds_in(str(wild.structure))
    for one in found if are_chosen else ():
        yield from ("", one_line(one.name), one.sequence)
        yield spelt_like(one.structure, kinds if len(one.sequence) == len(wild.sequence) else {})
        lost, gained = (spell_pairs(pairs, study.offset) for pairs in (one.lost, one.gained))
        yield (
            f"Pairs that its best fold loses: {lost or 'none'}. It gains: {gained or 'none'}."
            if lost or gained
            else "Its best fold is that of the wild type."
        )
        if (change := one.free_energy_change) is not None:
            yield f"The free energy of its whole ensemble changes by {change:+.2f} kcal/mol."


def spell_pairs(pairs: Iterable[WildPair], offset: int) -> str:
    return " ".join(
        "-".join("new" if base is None else str(base + 1 + offset) for base in pair)
        for pair in pairs
    )
