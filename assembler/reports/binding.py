"""What `bind` found, in plain words."""

from collections.abc import Iterator
from typing import Any

from assembler.folding.results import Prediction, problem_of
from assembler.formats.record import Record
from assembler.formats.writing import json_line, one_line
from assembler.reports import sentences, summary
from assembler.reports.tables import provenance
from assembler.reports.view import Shown, View, paragraph
from assembler.studies.binding import Binding
from energy import Model

_UNITS = "M", "mM", "µM", "nM", "pM", "fM"


def molar(concentration: float) -> str:
    """
    >>> molar(2.5e-7), molar(1e-30)
    ('250 nM', '1e-30 M')
    """
    for step, unit in enumerate(_UNITS):
        if 1 <= (scaled := float(f"{concentration * 1000**step:.3g}")) < 1000:
            return f"{scaled:g} {unit}"
    return f"{concentration:.2g} M"


def describe_binding(
    found: Binding, totals: tuple[float, float], *, shows_contact: bool
) -> Iterator[str]:
    best, contact, amounts = found.complex, found.contact, found.concentrations
    if best is None:
        yield "The strands cannot form a helix with each other, so they do not bind."
        return
    yield (
        f"Binding has a free energy of {found.free_energy:.2f} kcal/mol, which is a dissociation "
        f"constant of {molar(found.dissociation_constant)}."
    )
    if is_one_species := problem_of(best).is_homodimer:
        yield (
            f"The two strands are the same. Of {molar(sum(totals))} in all, "
            f"{_share(2 * amounts['AA'], sum(totals))} is in dimers."
        )
    for name, total in zip("" if is_one_species else "AB", totals, strict=False):
        other = "AB".replace(name, "")
        yield (
            f"Of {molar(total)} of {name}, {_share(amounts['AB'], total)} is bound to {other}, "
            f"{_share(2 * amounts[2 * name], total)} is bound to another {name}, and "
            f"{_share(amounts[name], total)} is free."
        )
    yield from ("", f"The best complex has {_figures(best)}.")
    yield f"In it, {summary.describe_joint(best.structure)}."
    yield ""
    if contact is None:
        yield "No contact can form while each strand keeps its own fold."
    elif contact.structure == best.structure:
        yield "Each strand keeps its own fold in this complex."
    else:
        yield f"If each strand keeps its own fold, the best contact has {_figures(contact)}."
        yield from (contact.sequence, str(contact.structure)) if shows_contact else ()
        yield f"In it, {summary.describe_joint(contact.structure)}."
        yield (
            "A contact may form first and then go on to the complex, which is "
            f"{contact.energy - best.energy:.2f} kcal/mol lower."
        )
    yield from ("", *sentences.inputs(best))


def binding_fields(name: str, sequence: str, found: Binding, model: Model) -> dict[str, Any]:
    fields = {"name": name, "sequence": sequence} | found.to_dict()
    fields |= {key: float(f"{own:.6g}") for key, own in fields.items() if isinstance(own, float)}
    amounts = {species: fields[species] for species in found.concentrations}
    return fields | {"concentrations": amounts} | provenance(model)


def binding_section(
    both: Record, number: int, found: Binding, totals: tuple[float, float], model: Model
) -> str:
    """For the web page."""
    lines = [line for line in describe_binding(found, totals, shows_contact=False) if line]
    if (best := found.complex) is None:
        return f"<section>{paragraph([one_line(both.name), *lines])}</section>"
    folds = [Shown("Complex", best.structure, best.energy)]
    if (contact := found.contact) and contact.structure != best.structure:
        folds.append(Shown("Contact", contact.structure, contact.energy))
    fields, notes = binding_fields(both.name, best.sequence, found, model), sentences.inputs(best)
    answer = [line for line in lines if line not in notes]
    return View(both.name, best, folds, answer, notes, json_line(fields), {"color": "helix"}).html(
        number
    )


def _figures(best: Prediction) -> str:
    knot = summary.describe_topology(best.topology) if best.topology.knots else "no knot"
    return f"{best.energy:.2f} kcal/mol ({'' if best.proven else 'not '}proven) and {knot}"


def _share(part: float, total: float) -> str:
    share = part / total if total else 0.0
    return "under 0.1%" if share < 0.001 else "over 99.9%" if share > 0.999 else f"{share:.1%}"
