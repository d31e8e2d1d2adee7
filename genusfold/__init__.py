"""RNA secondary structure with pseudoknots of any topology.

Every public name of `assembler`, which finds structures, and of `energy`, which scores them.
"""

from assembler import *  # noqa: F403
from energy import *  # noqa: F403
