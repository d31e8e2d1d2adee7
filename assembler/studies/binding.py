"""How two strands bind: by which pairs, how tightly, and how much of each at equilibrium."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from assembler.folding.constraints import both_constraints
from assembler.folding.deadline import Deadline
from assembler.folding.problem import EXACT, MAX_LENGTH, Problem
from assembler.folding.results import Prediction
from assembler.folding.strands import made_of, strands_of
from assembler.formats.record import Record, data_of, sequence_of
from assembler.request import Request, check_request
from assembler.studies.equilibrium import equilibrium
from energy import InputError, Structure
from energy.errors import check_number, collecting_warnings, warn
from energy.sequence import BREAK, one_strand
from energy.thermo.limits_of_knots import warn_of_knots
from energy.thermo.model import takes_a_model
from energy.thermo.tables import thermal_energy

DEFAULT_CONCENTRATIONS = 1e-6, 1e-6
_HIGHEST = 1.0  # mol/L
_EFFORT = 150  # in pauses of the search, for each sum: a few seconds


@dataclass(frozen=True)
class Binding:
    """What `bind` finds. If the strands cannot pair, both structures are None.

    `complex` is the best structure that joins them. In `contact` each also keeps its own best fold
    without knots, as in a kissing complex. `free_energy` is that of binding, in kcal/mol.
    `dissociation_constant` and the `concentrations` of A, B, AB, AA and BB are in mol/L. Equal
    strands are one species: all of it is under A and AA.
    """

    complex: Prediction | None
    contact: Prediction | None
    free_energy: float
    dissociation_constant: float
    concentrations: Mapping[str, float]

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as one row of a table."""
        fields: dict[str, Any] = {}
        for prefix, best in ("", self.complex), ("contact_", self.contact):
            own = best.to_dict() if best else {}
            fields |= {
                prefix + key: own.get(key) for key in ("structure", "energy", "topology", "proven")
            }
        figures = {
            "free_energy": self.free_energy,
            "dissociation_constant": self.dissociation_constant,
        }
        return fields | figures | dict(self.concentrations)


@takes_a_model
def bind(
    a: str | Record,
    b: str | Record,
    concentrations: tuple[float, float] = DEFAULT_CONCENTRATIONS,
    **options: Any,
) -> Binding:
    """Fold two strands together, each alone, and each with a copy of itself.

    `concentrations` are the totals of `a` and `b` in mol/L. `options` are those of `boltzmann`. A
    constraint and evidence run through both strands, and `time_limit` is for all of the work.

    >>> found = bind("GGACUGCA", "UGCAGUCC")
    >>> str(found.complex.structure), found.dissociation_constant < 1e-6
    ('((((((((&))))))))', True)
    """
    return binding_of(
        check_request(options, ensemble=True), joined(a, b), check_totals(concentrations)
    )


def check_totals(concentrations: Any) -> tuple[float, float]:
    try:
        a, b = concentrations
    except (TypeError, ValueError):
        raise InputError(
            f"concentrations is {concentrations!r:.60}, but must be two numbers, in mol/L"
        ) from None
    return (
        check_number("the concentration of A in mol/L", a, 0, _HIGHEST),
        check_number("the concentration of B in mol/L", b, 0, _HIGHEST),
    )


def joined(a: str | Record, b: str | Record) -> Record:
    """Named after `b`, of which a screen has many."""
    texts = []
    for one in a, b:
        if isinstance(one, Record):
            for name in data_of(one):
                raise InputError(
                    f"{one.name} has a {name}, but bind takes one for both strands only"
                )
            one = sequence_of(one).replace("U", "T") if one._had_t else sequence_of(one)
        texts.append(one_strand(one, "each side of bind"))
    return Record(b.name if isinstance(b, Record) else "sequence", BREAK.join(texts))


def structures_of(problem: Problem, deadline: Deadline) -> tuple[Prediction | None, ...]:
    """The complex and the contact."""
    from assembler.exact.solve import solve

    together = replace(problem, must_join=True)
    alone = (replace(made_of(problem, strand), max_genus=0) for strand in strands_of(problem))
    held = _holding(together, [solve(one, deadline).prediction.structure for one in alone])
    contact = _best(held, Deadline(deadline.remaining / 4))
    best = _best(together, deadline)
    if best is None and problem.constraint:
        solve(problem, deadline)  # which names what clashes, if the constraint is to blame
    warn_of_knots(problem.model, [one.structure for one in (best, contact) if one])
    return best, contact


def binding_of(request: Request, both: Record, totals: tuple[float, float]) -> Binding:
    deadline, problem = Deadline(request.options.time_limit), request.problem(both)
    best, contact = structures_of(problem, deadline)
    together, strands = replace(problem, must_join=True), strands_of(problem)
    alone = [made_of(problem, strand) for strand in strands]
    problems = {"A": alone[0], "B": alone[1]} | ({"AB": together} if best else {})
    for name, strand in zip(("AA", "BB"), () if problem.is_homodimer else strands, strict=False):
        if 2 * len(strand) <= MAX_LENGTH[EXACT]:
            problems[name] = made_of(together, strand, strand)
        else:
            warn(f"the homodimer {name} is left out: it has over {MAX_LENGTH[EXACT]} nt")
    energies = _free_energies(problems, deadline)
    heat = thermal_energy(problem.model)
    gains = {
        name: energies.get(name, math.inf) - energies[name[0]] - energies[name[1]]
        for name in ("AB", "AA", "BB")
    }
    constants = {name: -gain / heat for name, gain in gains.items()}
    if problem.is_homodimer:
        totals, constants = (sum(totals), 0.0), constants | {"AA": constants["AB"], "AB": -math.inf}
    constant = math.exp(min(gains["AB"] / heat, 700)) if best else math.inf
    return Binding(best, contact, gains["AB"], constant, equilibrium(totals, constants))


def _holding(problem: Problem, folds: list[Structure]) -> Problem | None:
    """None if the user's constraint pairs a base that a strand's own fold needs."""
    own = "".join(map(str, folds))
    marks = both_constraints(own, problem.constraint or "." * len(own))
    return None if marks is None else replace(problem, constraint=marks)


def _best(problem: Problem | None, deadline: Deadline) -> Prediction | None:
    from assembler.exact.solve import try_to_solve

    try:
        solution = problem and try_to_solve(problem, deadline)
    except InputError:  # a forced pair that can no longer lie in a helix
        return None
    except TimeoutError:
        warn("the time limit came before a structure that joins the strands was found")
        return None
    if solution and solution.stopped_by:
        warn(
            f"the search reached {solution.stopped_by}: a structure is the best so far, not proven"
        )
    return solution.prediction if solution else None


def _free_energies(problems: dict[str, Problem], deadline: Deadline) -> dict[str, float]:
    found, rough = {}, []
    for done, (name, problem) in enumerate(problems.items()):
        seconds = deadline.remaining / min(2, len(problems) - done)
        found[name], is_whole = _free_energy(
            problem, Deadline(seconds, _EFFORT * (1 + 3 * (name == "AB")))
        )
        rough += [name] * (not is_whole)
    if rough:
        warn(
            f"the sum over the knots of {', '.join(rough)} has not converged, so the free energy "
            "and the concentrations are estimates"
        )
    return found


def _free_energy(problem: Problem, deadline: Deadline) -> tuple[float, bool]:
    from assembler.exact.solve import try_to_solve
    from assembler.weights.ensemble import exact_ensemble

    with collecting_warnings():
        if (solution := try_to_solve(problem, deadline)) is None:
            return math.inf, True
        ensemble = exact_ensemble(problem, solution, deadline)
    assert ensemble.free_energy is not None
    return ensemble.free_energy, ensemble.converged
