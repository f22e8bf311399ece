"""A method with its parameters, and the region it may change."""

from dataclasses import dataclass, field
from typing import Any

from .region import Region
from .source import Source


@dataclass(frozen=True, eq=False)
class Settings:
    method: str = "auto"
    params: dict[str, Any] = field(default_factory=dict)
    region: Region | None = None

    def params_for(self, source: Source) -> dict[str, Any]:
        """With the region drawn as the mask of pixels to protect."""
        params = dict(self.params)
        if source.channel_axis is None:  # The same settings serve colour and grey images.
            params.pop("alpha", None)
        return params | ({"protect": self.region.protected(source)} if self.region else {})
