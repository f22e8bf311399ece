"""Pyatykh and Hesser (2014): replace each block by the most probable clean one."""

from functools import partial
from os import PathLike

import numpy as np

from ...._core.errors import ImpulseError
from ...._core.jit import inlined, kernel
from ...._core.layout import Planes
from ...._core.types import Array, Mask
from ...._engine.plan import UNCHANGED, Filter, Plan, plane_by_plane
from ...._engine.survey import Survey
from ...._kernels.flip_rate import flip_rates
from ...._kernels.padding import mirrored
from ...._kernels.patterns import block_codes
from ...._kernels.polarity import Polarity
from .prior import DEFAULT_PRIOR_PATH, Prior

UNSEEN_COUNT = 0.5
"""The count of a block that training never met, so that a clean one can still stay as it is."""


def plan(planes: Planes, *, prior: object, flip_rate: float | None) -> Plan:
    if isinstance(prior, str | PathLike | None):
        prior = Prior.load(DEFAULT_PRIOR_PATH if prior is None else prior)
    if not isinstance(prior, Prior):
        raise ImpulseError(
            f"prior must be a Prior or the path of a saved one, not {type(prior).__name__}."
        )
    return plane_by_plane(planes.layout, partial(_fit, prior, flip_rate))


def _fit(prior: Prior, flip_rate: float | None, survey: Survey) -> Filter:
    polarity, size = Polarity.of(survey), prior.block_size
    rate = flip_rates(survey, flip_rate).highest
    if rate == 0:
        return UNCHANGED
    # Costs are negative log probabilities, in units of one flipped pixel. An unseen block's is 0.
    costs = np.log(UNSEEN_COUNT / prior.counts) / np.log((1 - rate) / rate)
    by_cost = np.argsort(costs, kind="stable")
    candidates, ascending_costs = prior.patterns[by_cost].astype(np.int64), costs[by_cost]

    def clean(ink: Mask) -> Mask:
        codes = block_codes(mirrored(ink, size - 1), size)
        seen, places = np.unique(codes, return_inverse=True)
        nearest = np.searchsorted(prior.patterns, seen).clip(max=len(costs) - 1)
        own_costs = np.where(prior.patterns[nearest] == seen, costs[nearest], 0.0)
        estimates = seen.astype(np.int64)
        _most_probable(estimates, own_costs, candidates, ascending_costs)
        return _vote(estimates.astype(codes.dtype)[places.reshape(codes.shape)], ink, size)

    return polarity.filter(clean, size - 1)


def _vote(estimates: Array, ink: Mask, size: int) -> Mask:
    """Return the vote of the blocks that hold each pixel. Those centred near it weigh most."""
    height, width = ink.shape
    weights = [min(place + 1, size - place) for place in range(size)]
    votes = ink.astype(np.uint8)
    for row, column in np.ndindex(size, size):
        blocks = estimates[size - 1 - row :, size - 1 - column :][:height, :width]
        inked = blocks & (1 << (row * size + column)) != 0
        votes += inked * np.uint8(2 * weights[row] * weights[column])
    return votes > sum(weights) ** 2


@inlined
def _bit_count(bits: int) -> int:
    count = 0
    while bits:
        bits &= bits - 1
        count += 1
    return count


@kernel
def _most_probable(blocks: Array, own_costs: Array, patterns: Array, costs: Array) -> None:
    """Solve equation 8 in place. The costs ascend, so the search ends when a flip is too many."""
    for index in range(len(blocks)):
        block, least = blocks[index], own_costs[index]
        for candidate in range(len(patterns)):
            if costs[candidate] + 1 >= least:
                break
            cost = costs[candidate] + _bit_count(block ^ patterns[candidate])
            if cost < least:
                least, blocks[index] = cost, patterns[candidate]
