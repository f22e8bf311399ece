"""Find impulse noise, repair only the pixels it hit, and show which they were.

The names in ``__all__`` are the public interface. Every module is private.
"""

from ._api.comparing import compare
from ._api.defects import find_defects
from ._api.denoising import denoise, detect, estimate_noise, methods, restore
from ._api.results import MethodInfo, Result
from ._api.training import train_prior
from ._core.errors import Cancelled, ImpulseError
from ._core.version import __version__
from ._engine.threads import set_threads
from ._methods.auto.estimate import NoiseEstimate
from ._methods.papers.block_prior.prior import Prior
from ._methods.stack_outliers.defect_map import DefectMap
from ._metrics import evaluate
from ._noise import add_noise

__all__ = [
    "Cancelled",
    "DefectMap",
    "ImpulseError",
    "MethodInfo",
    "NoiseEstimate",
    "Prior",
    "Result",
    "__version__",
    "add_noise",
    "compare",
    "denoise",
    "detect",
    "estimate_noise",
    "evaluate",
    "find_defects",
    "methods",
    "restore",
    "set_threads",
    "train_prior",
]
