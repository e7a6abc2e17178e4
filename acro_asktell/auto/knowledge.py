"""The remembered observations, made ready for the models. Nothing here changes any state."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from acro_asktell.auto.vessel import Vessel
from acro_asktell.catalyst.evidence import UNCOUNTED, Evidence, Mask
from acro_asktell.catalyst.models.curve import CurveModel
from acro_asktell.catalyst.models.related import SourceModel
from acro_asktell.observations.objectives import LOSS_LIMIT
from acro_asktell.observations.source import Source, representatives
from acro_asktell.space import Array


class Library:
    """The models of earlier studies. Each is fitted once, when it is first needed."""

    def __init__(self, vessel: Vessel) -> None:
        self._vessel = vessel
        self._former: tuple[bytes, SourceModel] | None = None

    @cached_property
    def related(self) -> list[SourceModel]:
        return [SourceModel(self._vessel.space, source) for source in self._vessel.setup.related]

    def former(self, results: Evidence) -> SourceModel:
        """The model of this study as it was before a parameter was added."""
        if self._former is None or self._former[0] != results.ids.tobytes():
            kept = results.take(representatives(results.losses))
            model = SourceModel(self._vessel.space, Source(kept.points, kept.losses))
            self._former = results.ids.tobytes(), model
        return self._former[1]


class Knowledge:
    """It holds until the next result comes. Use it under the vessel's guard."""

    def __init__(self, vessel: Vessel, library: Library) -> None:
        self._vessel, self._library, self._constants = vessel, library, vessel.constants
        told = vessel.contents.memory.last()
        told = told.take(kept) if not (kept := self._informative(told)).all() else told
        outdated = self._outdated(told)
        self._former = told.take(outdated)
        self.told = self._with_limits(told.take(~outdated) if outdated.any() else told)
        self._curves: dict[int, CurveModel | None] = {}

    def _informative(self, told: Evidence) -> Mask:
        """All but long streaks of failures that have ended: a search steers clear sooner."""
        kept, length = np.ones(told.count, bool), self._constants.outage
        worked = np.flatnonzero(~told.failed)
        starts = np.append(0, worked + 1)[:-1]
        for streak in np.flatnonzero(worked - starts >= length):
            kept[starts[streak] : worked[streak]] = False
        return kept

    def _outdated(self, told: Evidence) -> Mask:
        """The results from before a parameter was added. Their values are of another objective."""
        outdated = np.zeros(told.count, bool)
        missing = np.isnan(told.points)
        if not missing.any():
            return outdated
        families = self._vessel.families
        labels = families.label(told.points)
        groups = [(~self._vessel.conditional, np.ones(told.count, bool))]
        if len(families.members) > 1:
            groups += [(family.always, labels == i) for i, family in enumerate(families.members)]
        for always, rows in groups:
            counted = rows & told.counted
            ids, gaps = told.ids[counted], missing[counted][:, always]
            for lacking in gaps[:, gaps.sum(0) >= self._constants.era].T:
                if not lacking.all() and (last := ids[lacking].max()) < ids[~lacking].min():
                    outdated |= rows & (told.ids <= last)
        return outdated

    def _with_limits(self, told: Evidence) -> Evidence:
        """To the search, an objective's limit is one more constraint."""
        limits = np.array(self._vessel.setup.objectives.limits)
        limited = np.isfinite(limits) & (len(limits) > 1)
        if not limited.any():
            return told
        excess = np.where(told.stopped[:, None], np.nan, told.losses - limits)[:, limited]
        return told._replace(
            constraints=np.hstack([told.constraints, excess]),
            status=np.where((excess > 0).any(1), UNCOUNTED, told.status),
        )

    @property
    def sources(self) -> list[SourceModel]:
        former = [self._library.former(self._former)] if self._former.count else []
        return [*self._library.related, *former]

    # Learning curves.

    def losses_of(self, curve: Array, objective: int) -> Array:
        """One objective's finite reports, as rows of (step, loss)."""
        losses = curve[:, 1 + objective] * self._vessel.setup.objectives.signs[objective]
        rows = np.column_stack([curve[:, 0], np.clip(losses, -LOSS_LIMIT, LOSS_LIMIT)])
        return np.asarray(rows[np.isfinite(losses)])

    def curve_model(self, objective: int) -> CurveModel | None:
        """None until a curve of this objective has been followed to its result."""
        if objective not in self._curves:
            self._curves[objective] = None
            told, most = self.told, self._constants.stopped_curves
            valued = ~np.isnan(told.losses[:, objective])
            stopped, ended = (valued & (told.stopped == s) for s in (True, False))
            rows = np.append(np.flatnonzero(ended)[-most:], np.flatnonzero(stopped)[-most:])
            told, curves = self._with_curves(told.take(rows), objective)
            results = np.where(told.stopped, np.nan, told.losses[:, objective])
            if not np.isnan(results).all():
                features = self._vessel.setup.features(told)
                self._curves[objective] = CurveModel(features, told.points, curves, results)
        return self._curves[objective]

    def _with_curves(self, told: Evidence, objective: int) -> tuple[Evidence, list[Array]]:
        stored = self._vessel.contents.memory.curves
        curves = [
            self.losses_of(stored[id], objective) if id in stored else np.empty(0)
            for id in told.ids.astype(int).tolist()
        ]
        present = np.array([len(curve) > 0 for curve in curves], bool)
        return told.take(present), [curve for curve in curves if len(curve)]

    @cached_property
    def evidence(self) -> Evidence:
        """The results, with a forecast and its deviation in place of each stopped one's loss."""
        told, constants = self.told, self._constants
        stopped = np.flatnonzero(told.stopped)
        if not len(stopped):
            return told
        losses, errors = told.losses.copy(), told.errors.copy()
        diverged = np.isnan(losses[stopped]).all(1)
        latest = stopped[~diverged][-constants.stopped_curves :]
        for objective in range(losses.shape[1]):
            rows = latest[~np.isnan(losses[latest, objective])]
            ended = told.losses[~told.stopped, objective]
            if len(rows) and (model := self.curve_model(objective)):
                known, curves = self._with_curves(told.take(rows), objective)
                rows = rows[np.isin(told.ids[rows], known.ids)]
                mean, deviation = model(known.points, curves)
                warped = model.warp(ended[~np.isnan(ended)])
                if losses.shape[1] == 1:  # whoever stopped it did not expect a new best
                    mean = np.maximum(mean, warped.min() + constants.forecast_margin * deviation)
                forecast = model.warp.inverse(np.minimum(mean, 2 * warped.max() + 1))
                losses[rows, objective] = forecast = np.minimum(forecast, LOSS_LIMIT)
                doubt = constants.forecast_doubt * deviation
                errors[rows, objective] = doubt / model.warp.slope(forecast)
            elif not np.isnan(ended).all():  # nothing says how a report compares with a result
                losses[rows, objective] = np.nanmax(ended)
        kept = np.ones(told.count, bool)
        kept[stopped[~diverged][: -constants.stopped_curves]] = False
        return told._replace(losses=losses, errors=errors).take(kept)
