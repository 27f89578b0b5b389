"""Graetz: an exact time-domain simulator for rectifiers.

These are the public names of `simulator`, under the name of the project and of its command.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from simulator import *  # noqa: F403
else:
    import simulator as _simulator
    from simulator import __all__, __dir__  # noqa: F401

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise _simulator._missing(__name__, name)
        return getattr(_simulator, name)
