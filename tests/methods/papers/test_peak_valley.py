"""peak_valley, against its definition."""

import numpy as np
from literal import assert_gives, noisy_plane, present
from literal_orders import (
    around,
    every_case,
    recursive_orders,
    scan,
)

TIE = 255e-5


@every_case
@recursive_orders
def test_peak_valley(order, density, with_nan):
    def is_noisy(plane, at):
        others = present(around(plane, at))
        return plane[at] >= max(others) - TIE or plane[at] <= min(others) + TIE

    def estimate(plane, at):
        d = np.nan_to_num(around(plane, at), nan=np.median(present(around(plane, at))))
        pairs = [(d[i], d[7 - i]) for i in range(4)]
        return (min(map(max, pairs)) + max(map(min, pairs))) / 2

    plane = noisy_plane(density, with_nan)
    assert_gives(scan(plane, order, is_noisy, estimate), plane, "peak_valley", order=order)
