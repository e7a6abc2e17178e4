"""Where the curves that were stopped would have ended."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from acro_asktell.auto.context import Context
from acro_asktell.catalyst.evidence import Evidence
from acro_asktell.catalyst.models.curve import CurveModel
from acro_asktell.observations.objectives import LOSS_LIMIT
from acro_asktell.space import Array


class Forecasts:
    """They see no report from before the step `warmup`."""

    def __init__(self, context: Context, told: Evidence, warmup: float = 0) -> None:
        self._context, self._told, self._constants = context, told, context.constants
        self._warmup = warmup
        self._curves: dict[int, CurveModel | None] = {}

    def losses_of(self, curves: list[Array], objective: int) -> list[Array]:
        """One objective's finite reports in each curve, as rows of (step, loss)."""
        if not curves:
            return []
        reports = np.concatenate(curves)  # one pass over all costs a fraction of one for each
        losses = reports[:, 1 + objective] * self._context.setup.objectives.signs[objective]
        kept = np.isfinite(losses) & (reports[:, 0] >= self._warmup)
        rows = np.column_stack([reports[:, 0], np.clip(losses, -LOSS_LIMIT, LOSS_LIMIT)])[kept]
        bounds = np.searchsorted(np.flatnonzero(kept), np.cumsum([0, *map(len, curves)]))
        return [rows[start:end] for start, end in pairwise(bounds.tolist())]

    def curve_model(self, objective: int) -> CurveModel | None:
        """None until a curve of this objective has been followed to its result."""
        if objective not in self._curves:
            self._curves[objective] = None
            told, most = self._told, 2 * self._constants.window
            valued = ~np.isnan(told.losses[:, objective])
            stopped, ended = (valued & (told.stopped == s) for s in (True, False))
            rows = np.append(np.flatnonzero(ended)[-most:], np.flatnonzero(stopped)[-most:])
            told, curves = self._with_curves(told.take(rows), objective)
            results = np.where(told.stopped, np.nan, told.losses[:, objective])
            if not np.isnan(results).all():
                features = self._context.setup.features(told)
                self._curves[objective] = CurveModel(features, told.points, curves, results)
        return self._curves[objective]

    def _with_curves(self, told: Evidence, objective: int) -> tuple[Evidence, list[Array]]:
        stored = self._context.contents.memory.curves
        told = told.take(np.array([id in stored for id in told.ids.tolist()], bool))
        curves = self.losses_of([stored[id] for id in told.ids.astype(int).tolist()], objective)
        present = np.array([len(curve) > 0 for curve in curves], bool)
        return told.take(present), [curve for curve in curves if len(curve)]

    def completed(self) -> Evidence:
        """The results, with a forecast and its deviation in place of each stopped one's loss."""
        told, most = self._told, 2 * self._constants.window  # the latest stopped ones get one
        stopped = np.flatnonzero(told.stopped)
        if not len(stopped):
            return told
        losses, errors = told.losses.copy(), told.errors.copy()
        diverged = np.isnan(losses[stopped]).all(1)
        latest = stopped[~diverged][-most:]
        for objective in range(losses.shape[1]):
            rows = latest[~np.isnan(losses[latest, objective])]
            ended = told.losses[~told.stopped, objective]
            if len(rows) and (model := self.curve_model(objective)):
                known, curves = self._with_curves(told.take(rows), objective)
                rows = rows[np.isin(told.ids[rows], known.ids)]
                mean, deviation = model(known.points, curves)
                warped = model.warp(ended[~np.isnan(ended)])
                if losses.shape[1] == 1:  # whoever stopped it did not expect a new best
                    mean = np.maximum(mean, warped.min())
                forecast = model.warp.inverse(np.minimum(mean, 2 * warped.max() + 1))
                losses[rows, objective] = forecast = np.minimum(forecast, LOSS_LIMIT)
                errors[rows, objective] = deviation / model.warp.slope(forecast)
            elif not np.isnan(ended).all():  # nothing says how a report compares with a result
                losses[rows, objective] = np.nanmax(ended)
        kept = np.ones(told.count, bool)
        kept[stopped[~diverged][:-most]] = False
        return told._replace(losses=losses, errors=errors).take(kept)
