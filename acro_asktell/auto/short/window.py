"""The first step of scoring: choose what the models see."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from acro_asktell.auto.context import Setup
from acro_asktell.catalyst.evidence import Evidence, Mask
from acro_asktell.catalyst.models.features import Features, squared_distances
from acro_asktell.catalyst.models.kernel import Distances
from acro_asktell.catalyst.models.related import SourceModel
from acro_asktell.space import Array
from acro_asktell.space.region import Region


@dataclass(frozen=True)
class Branch:
    """All that is known of the part of the space in which one reaction works."""

    evidence: Evidence
    pending: Array  # its open candidates
    sources: list[SourceModel]
    free: Mask  # the parameters that can differ
    centre: Array
    rivals: Array  # the losses of other families' fronts, which a gain is measured against too
    held: Region | None  # the points with the values that the user holds, if the best is not one
    left: Array | None  # the centre of the basin that a decomposition leaves


@dataclass(frozen=True)
class View:
    """A bounded part of a branch, and the embedding in which the models see it."""

    setup: Setup
    branch: Branch
    seen: Evidence
    pending: Array
    features: Features
    relevance: Array  # each parameter's weight in a distance from the centre
    reach: float  # the squared distance from the centre past which the view is blind
    stand_ins: Array  # if any, a gain is measured against the models' means at these points

    def from_centre(self, points: Array) -> Array:
        return squared_distances(self.setup.space, points, self.branch.centre, self.relevance)

    @cached_property
    def visited(self) -> Array:
        return np.vstack([self.seen.points, self.pending])

    def from_visited(self, points: Array) -> Array:
        """The squared distances to each result, and then to each open candidate."""
        return np.asarray(Distances(self.features(self.visited))(self.features(points)))


def window(
    setup: Setup, branch: Branch, lengths: Array | None, local: bool, rng: np.random.Generator
) -> View:
    """The results near the centre and, unless it is `local`, a sample of the others.

    `lengths` are the log length scales of the last model, which say what is near.
    """
    constants, seen, pending, reach = setup.constants, branch.evidence, branch.pending, np.inf
    relevance: Array = (
        branch.free.astype(float) if lengths is None else np.nan_to_num(np.exp(-2 * lengths))
    )
    size = constants.local_window if local else constants.window
    if seen.count > size:
        distances = squared_distances(setup.space, seen.points, branch.centre, relevance)
        order = np.argsort(distances, kind="stable")
        near = size if local else int(size * (1 - constants.far_share))
        far = np.linspace(near, len(order) - 1, size - near).astype(int)
        seen = seen.take(np.append(order[:near], order[far]))
        if local:
            reach = distances[order[size - 1]] / 2
    if len(pending) > constants.local_window:
        distances = squared_distances(setup.space, pending, branch.centre, relevance)
        pending = pending[np.argsort(distances)[: constants.local_window]]
    features = setup.features(seen, branch.free, lengths, pending)
    stand_ins = _stand_ins(setup, branch, seen, rng)
    return View(setup, branch, seen, pending, features, relevance, reach, stand_ins)


def _stand_ins(setup: Setup, branch: Branch, seen: Evidence, rng: np.random.Generator) -> Array:
    """With noise, the luckiest results are not the best. With held values, they are no rivals."""
    points = seen.points[seen.incumbents()]
    if branch.held and len(points):
        return branch.held.project(points, points, rng)
    return points if setup.noisy else points[:0]
