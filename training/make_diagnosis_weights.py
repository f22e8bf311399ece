"""Train the network with which `auto` tells what it is looking at. It needs PyTorch.

python training/make_diagnosis_weights.py PICTURES
"""

import sys
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from pictures import load_pictures
from simulator.chance import Array, Chance
from simulator.diagnosis.cases import KIND_OF, cases
from simulator.diagnosis.colours import colours_of
from simulator.photographs import Pictures
from torch.nn import functional
from training_loop import train

from napari_impulse._engine.survey import survey_plane
from napari_impulse._kernels.network import Network
from napari_impulse._methods.auto.diagnosis import FIRST_POOLED, KINDS, WEIGHTS_PATH, WINDOWS
from napari_impulse._methods.auto.views import Views, hue_of, views_of

SEEDS = 2400
STEPS = 16_000
BATCH = 48
RATE = 0.018
CHANNELS = (3, 32, 32, 48, 56, 64)
HIDDEN = (128, 64)
SHOWN = (4, 3, 1)
"""How many overviews, close-ups and views of the extremes are drawn for one step."""
GENTLE = 0
ROUTES = dict(zip(KINDS, (GENTLE, GENTLE, GENTLE, 1, 1, 2, 3), strict=True))
"""Kinds of one number get one method."""
HARM_WEIGHT = 4.0
"""To leave the gentle route wrongly costs signal, which weighs so much more than noise left."""
KIND_WEIGHT = 0.5
SMOOTHING = 0.004
STORED_UNIT = 127
COLOURINGS = 6
"""How many are drawn for each image, so that none is known by its hue."""


class Example(NamedTuple):
    views: Views
    hues: list[Array]
    kind: int


def examples_of(seed: int, pictures: Pictures) -> list[Example]:
    examples, chance = [], Chance(seed, 5)
    for image, subject in cases(seed, pictures):
        survey = survey_plane(image.astype("f4"))
        if survey.constant:
            continue
        *squares, histogram = views_of(survey)
        stored = (np.rint(STORED_UNIT * each).astype("i1") for each in squares)
        hues = [
            hue_of(None if survey.two_valued else colours_of(chance, image, subject))
            for _ in range(COLOURINGS)
        ]
        kind = KINDS.index(KIND_OF.get(subject, subject))
        examples.append(Example(Views(*stored, histogram), hues, kind))
    return examples


class Diagnosis(torch.nn.Module):
    """Each layer is a matrix. A convolution's inputs run over rows, columns and channels."""

    def __init__(self, figures: int) -> None:
        super().__init__()
        sides = zip(WINDOWS, pairwise(CHANNELS), strict=True)
        shapes = [(side * side * inputs, outputs) for (side, _), (inputs, outputs) in sides]
        pooled = len(SHOWN) * sum(CHANNELS[FIRST_POOLED + 1 :])
        shapes = [*shapes * len(SHOWN), *pairwise((pooled + figures, *HIDDEN, len(KINDS)))]
        self.layers = torch.nn.ModuleList(torch.nn.Linear(*shape) for shape in shapes)
        for layer in self.layers:
            torch.nn.init.kaiming_normal_(layer.weight)
            torch.nn.init.zeros_(layer.bias)

    def forward(
        self, groups: Sequence[tuple[torch.Tensor, torch.Tensor]], figures: torch.Tensor
    ) -> torch.Tensor:
        """A group has the views of one sort, and the matrix that averages those of each example."""
        layers, summaries = iter(self.layers), []
        for values, averaging in groups:
            means = []
            for (side, stride), layer in zip(WINDOWS, layers, strict=False):
                kernel = layer.weight.reshape(len(layer.bias), side, side, -1).permute(0, 3, 1, 2)
                values = functional.conv2d(values, kernel, layer.bias, stride).relu_()
                means.append(values)
            pooled = [
                each.permute(0, 2, 3, 1).flatten(1, 2).mean(1) for each in means[FIRST_POOLED:]
            ]
            summaries.append(averaging @ torch.cat(pooled, 1))
        values = torch.cat([functional.dropout(torch.cat(summaries, 1), 0.1), figures], 1)
        for layer in layers:
            scores = layer(values)
            values = scores.relu()
        return scores.float()


def group_of(
    chance: Chance, views: Sequence[Array], most: int
) -> tuple[torch.Tensor, torch.Tensor]:
    drawn = [each[chance.permutation(len(each))[:most]] for each in views]
    squares = np.concatenate(drawn)
    if most > 1:  # The patches around the extremes must stay where they are in their view.
        squares = np.rot90(squares, chance.integers(4), (1, 2))[:, :: chance.choice([-1, 1])]
    values = torch.from_numpy(np.ascontiguousarray(squares)).bfloat16() / STORED_UNIT
    counts = np.array([len(each) for each in drawn])
    averaging = (np.eye(len(drawn)) / counts).repeat(counts, 1).astype("f4")
    return values.permute(0, 3, 1, 2), torch.from_numpy(averaging)


def loss_of(scores: torch.Tensor, kinds: torch.Tensor) -> torch.Tensor:
    """Above all the method must be right. The kind within it matters less."""
    logs = scores.log_softmax(1)
    routes = torch.tensor([ROUTES[kind] for kind in KINDS])
    elsewhere = routes != routes[kinds, None]
    of_route = logs.masked_fill(elsewhere, -torch.inf).logsumexp(1)
    of_kind = logs.gather(1, kinds[:, None])[:, 0]
    costs = torch.where(routes[kinds] == GENTLE, HARM_WEIGHT, 1.0)
    return -(costs * of_route + KIND_WEIGHT * of_kind + SMOOTHING * logs.mean(1)).mean()


def fit(examples: Sequence[Example], steps: int) -> Network:
    torch.manual_seed(0)
    chance = Chance(0, 4)

    def loss_of_batch(model: torch.nn.Module) -> torch.Tensor:
        batch = [examples[number] for number in chance.integers(len(examples), size=BATCH)]
        *squares, histograms = zip(*(example.views for example in batch), strict=True)
        groups = [group_of(chance, each, most) for each, most in zip(squares, SHOWN, strict=True)]
        hues = [example.hues[chance.integers(COLOURINGS)] for example in batch]
        with torch.autocast("cpu", torch.bfloat16):
            scores = model(groups, torch.from_numpy(np.hstack([histograms, hues])))
        return loss_of(scores, torch.tensor([example.kind for example in batch]))

    model = Diagnosis(len(examples[0].views.histogram) + len(examples[0].hues[0]))
    return train(model, loss_of_batch, steps, RATE)


if __name__ == "__main__":
    pictures = load_pictures(Path(sys.argv[1]))
    examples = [example for seed in range(SEEDS) for example in examples_of(seed, pictures)]
    fit(examples, STEPS).save(WEIGHTS_PATH)
