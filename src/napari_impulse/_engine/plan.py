"""What a method hands to the engine.

Most methods are one function, ``fit(survey, **params) -> Filter``. One that reads several planes
at once, or needs to know where a tile lies, is ``plan(planes, **params) -> Plan`` instead. Both
`planes[index]` and the tiles give NaN for masked and no-data pixels.

A filter never writes to its input, and returns its estimate of every pixel, or NaN for none. The
engine flags the pixels whose estimate differs, rounds and clips those, and leaves the rest
bit-identical.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

from .._core.layout import Layout
from .._core.types import Array, Index, Plane, Window
from .edits import Repairs
from .survey import Survey

T = TypeVar("T")


@dataclass(frozen=True)
class Filter:
    """A method fitted to one plane. `apply` gets tiles with `halo` pixels of context.

    `remarks` are cautions and hints for the user, each shown once however many planes give it.
    """

    apply: Callable[[Plane], Plane]
    halo: int = 0
    remarks: tuple[str, ...] = ()


UNCHANGED = Filter(lambda tile: tile)


@dataclass(frozen=True)
class Group:
    """Planes that are filtered together. Those written are among those read."""

    reads: tuple[Index, ...]
    writes: tuple[Index, ...]


@dataclass(frozen=True)
class GroupFilter:
    """`apply` maps a tile of each plane read, and its window, to a tile of each plane written."""

    apply: Callable[[Sequence[Plane], Window], Sequence[Plane]]
    halo: int = 0
    remarks: tuple[str, ...] = ()
    edit: Callable[[Array, Window], Repairs] | None = None
    """For a group of one plane: the same changes as `apply` makes, from the tile as it is stored.

    The engine then need not convert and compare every pixel. It uses `apply` in spite of that
    when pixels are protected, or the image has a mask or a no-data value.
    """


@dataclass(frozen=True)
class Plan:
    """`fit` gets the survey of each plane read. It is sent to dask workers, so is no closure."""

    groups: Sequence[Group]
    fit: Callable[[Group, Sequence[Survey]], GroupFilter]
    with_lines: bool = False
    """Whether the surveys are to hold sampled lines."""
    most_serial_pixels: int = 64 * 64
    """On planes this small, threads lose more by handing each other the GIL than they gain."""


class Fits(dict[tuple[Index, ...], T]):
    """What `auto` has fitted to the planes that it examined, so that the method need not again."""

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Fits, ()  # They may hold closures, so a dask worker fits its own.


def single_planes(layout: Layout) -> list[Group]:
    return [Group((index,), (index,)) for index in layout.indices()]


def colour_groups(layout: Layout) -> list[Group]:
    """The three channels of each colour picture. Any other planes are on their own."""
    if (axis := layout.channel_axis) is None or layout.channels != 3:
        return single_planes(layout)
    pictures = dict.fromkeys(
        tuple(layout.moved(index, axis, channel) for channel in range(3))
        for index in layout.indices()
    )
    return [Group(channels, channels) for channels in pictures]


def side_by_side(filters: Sequence[Filter]) -> GroupFilter:
    """Give each plane of a group its own filter."""
    return GroupFilter(
        lambda tiles, _: [own.apply(tile) for own, tile in zip(filters, tiles, strict=True)],
        max(own.halo for own in filters),
        remarks=tuple(caution for own in filters for caution in own.remarks),
    )


def plane_by_plane(layout: Layout, fit: Callable[[Survey], Filter]) -> Plan:
    """Treat each plane on its own. `fit` never sees a constant plane."""
    return Plan(single_planes(layout), partial(_fit_single, fit))


def with_remarks(plan: Plan, remarks: tuple[str, ...]) -> Plan:
    return replace(plan, fit=partial(_fit_with_remarks, plan, remarks))


def _fit_with_remarks(
    plan: Plan, remarks: tuple[str, ...], group: Group, surveys: Sequence[Survey]
) -> GroupFilter:
    fitted = plan.fit(group, surveys)
    return replace(fitted, remarks=(*fitted.remarks, *remarks))


def _fit_single(
    fit: Callable[[Survey], Filter], group: Group, surveys: Sequence[Survey]
) -> GroupFilter:
    fitted = UNCHANGED if surveys[0].constant else fit(surveys[0])
    return GroupFilter(lambda tiles, window: [fitted.apply(tiles[0])], fitted.halo, fitted.remarks)
