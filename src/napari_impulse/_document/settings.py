"""A method with its parameters, and the region it may change."""

from dataclasses import dataclass, field
from typing import Any

from .document import Channel
from .region import Region


@dataclass(frozen=True, eq=False)
class CleaningSettings:
    method: str = "auto"
    params: dict[str, Any] = field(default_factory=dict)
    region: Region | None = None

    def params_for(self, channel: Channel) -> dict[str, Any]:
        """With the region drawn as the mask of pixels to protect."""
        params = dict(self.params)
        if channel.channel_axis is None:  # The same settings serve colour and grey images.
            params.pop("alpha", None)
        return params | ({"protect": self.region.protected(channel)} if self.region else {})
