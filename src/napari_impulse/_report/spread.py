"""The mean and the spread of a sweep's runs over several images and seeds."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from .tables import Rows, cell_text

_NO_FIGURES = ("method", "density", "image", "seed", "error")


@dataclass(frozen=True)
class Figures:
    """Those of one method at one density."""

    method: str
    density: float
    runs: int
    means: dict[str, Any]
    deviations: dict[str, float]
    """Empty for a single run."""
    error: str

    @property
    def row(self) -> dict[str, Any]:
        runs = {"runs": self.runs} if self.runs > 1 else {}
        row = {"method": self.method, "density": self.density, **runs, **self.means}
        for name, deviation in self.deviations.items():
            if np.isfinite(deviation):
                row[name] = f"{cell_text(row[name])} ± {cell_text(float(f'{deviation:.2g}'))}"
        return row | ({"error": self.error} if self.error else {})


def over_runs(rows: Rows) -> list[Figures]:
    """A method that failed on any run gets no figures: a mean of the others would flatter it."""
    groups = defaultdict(list)
    for row in rows:
        groups[row["method"], row["density"]].append(row)
    found = []
    for (method, density), runs in groups.items():
        error = next((run["error"] for run in runs if run.get("error")), "")
        means = {} if error else {k: v for k, v in runs[0].items() if k not in _NO_FIGURES}
        deviations = {}
        for name in means if len(runs) > 1 else ():
            values = np.array([run[name] for run in runs], float)
            with np.errstate(invalid="ignore"):  # A perfect result has an infinite PSNR.
                means[name], deviations[name] = float(values.mean()), float(values.std(ddof=1))
        found.append(Figures(method, density, len(runs), means, deviations, error))
    return sorted(found, key=lambda figures: figures.density)


def seed_words(seeds: range) -> str:
    return f"seed {seeds[0]}" if len(seeds) == 1 else f"seeds {seeds[0]} to {seeds[-1]}"
