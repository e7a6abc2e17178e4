"""The remembered observations, made ready for the models. Nothing here changes any state."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from acro_asktell.auto.context import Context
from acro_asktell.auto.forecasts import Forecasts
from acro_asktell.catalyst.evidence import UNCOUNTED, Evidence, Mask
from acro_asktell.catalyst.models.related import SourceModel
from acro_asktell.observations.source import Source, representatives


class Library:
    """The models of earlier studies. Each is fitted once, when it is first needed."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._former: tuple[bytes, SourceModel] | None = None

    @cached_property
    def related(self) -> list[SourceModel]:
        return [SourceModel(self._context.space, source) for source in self._context.setup.related]

    def former(self, results: Evidence) -> SourceModel:
        """The model of this study as it was before a parameter was added."""
        if self._former is None or self._former[0] != results.ids.tobytes():
            kept = results.take(representatives(results.losses))
            model = SourceModel(self._context.space, Source(kept.points, kept.losses, kept.costs))
            self._former = results.ids.tobytes(), model
        return self._former[1]


class Knowledge:
    """It holds until the next result comes. Use it under the context's guard."""

    def __init__(self, context: Context, library: Library) -> None:
        self._context, self._library, self._constants = context, library, context.constants
        told = context.contents.memory.last()
        told = told.take(kept) if not (kept := self._informative(told)).all() else told
        outdated = self._outdated(told)
        self.former = told.take(outdated)
        self.told = self._with_limits(told.take(~outdated) if outdated.any() else told)
        self.forecasts = Forecasts(context, self.told)

    def _informative(self, told: Evidence) -> Mask:
        """All but an outage: a long streak of failures, after which as many results have come.

        Streaks are counted in the order of the asks, since quick failures are told first. Until
        those results have come, the few that work may be all the place that does.
        """
        kept, length = np.ones(told.count, bool), self._constants.streak
        order = np.argsort(told.ids)
        worked = np.flatnonzero(~told.failed[order])
        starts = np.append(0, worked + 1)[:-1]
        for streak in np.flatnonzero((worked - starts >= length)[:-length]):
            kept[order[starts[streak] : worked[streak]]] = False
        return kept

    def _outdated(self, told: Evidence) -> Mask:
        """The results from before a parameter was added. Their values are of another objective."""
        outdated = np.zeros(told.count, bool)
        missing = np.isnan(told.points)
        if not missing.any():
            return outdated
        families = self._context.families
        labels = families.label(told.points)
        groups = [(~self._context.conditional, np.ones(told.count, bool))]
        if len(families.members) > 1:
            groups += [(family.always, labels == i) for i, family in enumerate(families.members)]
        for always, rows in groups:
            counted = rows & told.counted
            ids, gaps = told.ids[counted], missing[counted][:, always]
            for lacking in gaps[:, gaps.sum(0) >= self._constants.streak / 2].T:
                if not lacking.all() and (last := ids[lacking].max()) < ids[~lacking].min():
                    outdated |= rows & (told.ids <= last)
        return outdated

    def _with_limits(self, told: Evidence) -> Evidence:
        """To the search, an objective's limit is one more constraint."""
        limits = np.array(self._context.setup.objectives.limits)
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
        former = [self._library.former(self.former)] if self.former.count else []
        return [*self._library.related, *former]

    @cached_property
    def evidence(self) -> Evidence:
        """The results, with a forecast and its deviation in place of each stopped one's loss."""
        return self.forecasts.completed()
