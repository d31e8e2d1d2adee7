"""RNA secondary structure with pseudoknots of any topology.

Every public name of `assembler`, which finds structures, and of `energy`, which scores them.
"""

import assembler as _assembler
import energy as _energy
from assembler import *  # noqa: F403
from energy import *  # noqa: F403

__all__ = [*_assembler.__all__, *_energy.__all__]
