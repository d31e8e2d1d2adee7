"""The best structure of each of the simplest topologies."""

from dataclasses import replace

from assembler.folding.deadline import Deadline
from assembler.folding.problem import EXACT, MAX_LENGTH
from assembler.folding.results import Prediction, problem_of
from energy import InputError

# The four primitive diagrams of genus 1, and the HDV fold.
WORDS = ("ABAB", "ABACBC", "ABCABC", "ABCADBCD", "ABCDCADB")


def best_by_topology(best: Prediction) -> dict[str, Prediction | str]:
    """For `nested` and each word, the best under the same options, or why there is none."""
    from assembler.exact.chosen import EitherOrder
    from assembler.exact.solve import solve

    if len(best.sequence) > MAX_LENGTH[EXACT]:
        raise InputError(
            f"the sequence has {len(best.sequence):,} nt, but "
            f"--by-topology takes {MAX_LENGTH[EXACT]}"
        )
    problem = replace(problem_of(best), method=EXACT)
    deadline = Deadline(problem.time_limit)
    found: dict[str, Prediction | str] = {"nested": "none is admissible"}
    if best.nested_energy is not None:
        found["nested"] = solve(replace(problem, max_genus=0), deadline).prediction
    try:
        chooser = EitherOrder(problem, deadline)
    except TimeoutError as error:
        return found | dict.fromkeys(WORDS, str(error))
    for done, word in enumerate(WORDS):
        try:
            found[word] = chooser.best_with(
                word, Deadline(deadline.remaining / min(2, len(WORDS) - done))
            )
        except (InputError, TimeoutError) as error:
            found[word] = "none is admissible" if isinstance(error, InputError) else str(error)
    return found
