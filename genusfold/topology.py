"""The paper's algorithms, so that `from genusfold.topology import genus` works."""

from energy.topology import *  # noqa: F403
from energy.topology import __all__ as __all__
