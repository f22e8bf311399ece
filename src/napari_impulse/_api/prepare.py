"""From a call's arguments to a job that the engine can run."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from .._core.layout import PlaneMasks, Planes
from .._engine.job import Job
from .._engine.plan import Plan, plane_by_plane, with_remarks
from .._methods.auto.choice import choose
from .._methods.auto.estimate import NoiseEstimate
from .._methods.common import CLEANING, checked_nodata
from .._methods.table import find_method


@dataclass(frozen=True)
class Prepared:
    """A checked call, with `auto` resolved to the method that it chose."""

    planes: Planes
    job: Job
    method: str
    params: dict[str, Any]
    noise: NoiseEstimate | None


def prepare(
    image: object, name: str, channel_axis: int | None, given: Mapping[str, Any]
) -> Prepared:
    method = find_method(name)
    params = method.check({**given, "nodata": checked_nodata(given.get("nodata"))})
    planes = Planes.of(image, channel_axis, params.get("alpha"), params.get("nodata"))
    choice, fits = None, None
    if method.name == "auto":
        choice, fits = choose(planes, params.pop("low"), params.pop("high"), params["cleaning"])
        method = find_method(choice.method)
        if CLEANING not in method.parameters:
            del params["cleaning"]
        params = method.check(choice.params | params)
        planes = Planes.of(image, channel_axis, params.get("alpha"), params.get("nodata"))

    own = {parameter.name: params[parameter.name] for parameter in method.parameters}
    plan: Plan
    if fits:
        plan = method.load()(planes, fits=fits, **own)
    elif method.plans:
        plan = method.load()(planes, **own)
    else:
        plan = plane_by_plane(planes.layout, partial(method.load(), **own))
    if choice and choice.remarks:
        plan = with_remarks(plan, choice.remarks)
    if fill_missing := params.get("repair_nan", False):
        from .._kernels.interpolation.masked import also_missing

        plan = also_missing(plan)
    protect = params.get("protect")
    job = Job(
        planes.layout,
        plan,
        whole_planes=method.is_recursive(own),
        sample_side=method.sample_side,
        tile_shape=method.tile_shape,
        fill_missing=fill_missing,
        nodata=planes.nodata,
        protect=None if protect is None else PlaneMasks.of(protect, planes.layout, "protect mask"),
    )
    if channel_axis is not None:
        params["channel_axis"] = int(channel_axis)
    return Prepared(planes, job, method.name, params, choice.noise if choice else None)
