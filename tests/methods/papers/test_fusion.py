"""fusion, against its definition and its worked example."""

import numpy as np
from literal import assert_gives, noisy_plane, window
from literal_orders import (
    DIAGONALS,
    clean,
    every_case,
    is_extreme,
    partial_mean,
    recursive_orders,
    scan,
    winsorized,
)

from napari_impulse._kernels.orders import repair_in_place
from napari_impulse._kernels.rules import DIAGONAL_WINSORIZED_MEAN, Rule


@every_case
@recursive_orders
def test_fusion(order, density, with_nan):
    def first(plane, at):
        if values := clean(plane, at):
            return winsorized(values)
        return partial_mean(plane, plane[at]) if len(set(window(plane, at))) == 1 else plane[at]

    def second(plane, at):
        return winsorized(clean(plane, at, DIAGONALS) or [plane[at]])

    plane = noisy_plane(density, with_nan)
    expected = scan(scan(plane, "parallel", is_extreme, first), order, is_extreme, second)
    assert_gives(expected, plane, "fusion", order=order)


def test_worked_example_of_fusions_second_phase():
    plane = np.array([[115, 255, 0], [60, 0, 255], [67, 255, 255]], float)
    centre = np.pad([[True]], 1)
    rule = Rule(DIAGONAL_WINSORIZED_MEAN, 0.0, 255.0)
    assert repair_in_place(plane, centre, rule, "raster")[1, 1] == 91
