"""One entrant's run on one task: it counts what is spent, and scores what was found."""

import time
import zlib
from collections import defaultdict
from contextlib import contextmanager
from functools import cache, lru_cache

import numpy as np
import optuna

from . import tasks
from .tasks.curves import STEPS
from .tasks.functions import BBOB_EDGE

CORNER_TRIALS = 300
EARLIER_TRIALS = 60
TRAININGS = 30  # the time of a race at equal time, in trainings with random settings
YARDSTICK_TRIALS = 10  # that are timed, to know what such a training takes here and now
CLOCK_SECONDS = 2.0
PERCENTS = range(5, 101, 5)  # of the time, at which a run is scored


def seed_of(task, repeat):
    """Each task has its own seeds: with the same space and seed, two would share their opening."""
    return zlib.crc32(f"{task} {repeat}".encode()) >> 2


class Finished(Exception):
    """The budget is spent, or the function is solved."""


class Run:
    """Scored by its lowest loss. The last checkpoint is the budget."""

    def __init__(self, name, seed, checkpoints):
        self.name, self.task, self.checkpoints = name, tasks.load(name, seed), checkpoints
        self.budget, self.observed = checkpoints[-1], []
        self.seconds = 0.0  # of CPU time that was not the entrant's
        self.covered = defaultdict(list)  # by kind of interval, whether each held the truth

    @contextmanager
    def off_the_clock(self):
        start = time.process_time()
        yield
        self.seconds += time.process_time() - start

    @property
    def finished(self):
        return len(self.observed) >= self.budget

    def __call__(self, point):
        if self.finished:
            raise Finished
        with self.off_the_clock():
            self.observed.append(self.task(point))
        return self.observed[-1]

    def until_solved(self, x):
        if self.observed and self.observed[-1] <= 1e-8:
            raise Finished
        return self(np.clip(x, -BBOB_EDGE, BBOB_EDGE))

    def loss(self, checkpoint):
        return min(self.observed[:checkpoint])

    def scores(self):
        return {"losses": {n: self.loss(n) for n in self.checkpoints}}


class PricedRun(Run):
    """Also notes each training's processor time, and goes on until the time is spent too.

    So one run of an entrant that is blind to cost serves both at equal trials and at equal time.
    """

    def __init__(self, name, seed, checkpoints):
        super().__init__(name, seed, checkpoints)
        self.costs, self.allowance = [], self._allowance()

    def _allowance(self):
        return TRAININGS * _usual_seconds(self.name)

    def _cost(self, training):
        return training

    @property
    def finished(self):
        return super().finished and sum(self.costs) >= self.allowance

    def __call__(self, point):
        before = self.seconds
        loss = super().__call__(point)
        self.costs.append(self._cost(self.seconds - before))
        return loss

    def loss_in_time(self, percent):
        """Of the trainings that had ended by then. Without any, one can still predict the mean."""
        ended = np.searchsorted(np.cumsum(self.costs), self.allowance * percent / 100, "right")
        return min([1.0, *self.observed[:ended]])

    def scores(self):
        return super().scores() | {"in time": {n: self.loss_in_time(n) for n in PERCENTS}}


class TimedRun(PricedRun):
    """Has no limit on its trials. Checkpoints are percentages of the time."""

    def __init__(self, name, seed, checkpoints):
        super().__init__(name, seed, checkpoints)
        self.budget = 0

    def scores(self):
        return {"losses": {n: self.loss_in_time(n) for n in self.checkpoints}}


class ClockRun(TimedRun):
    """Pays for the entrant's own time too, by the processor's clock, from the first training on."""

    def _allowance(self):
        self.task(self.task.define(_random_study().ask()))  # loads the library
        return CLOCK_SECONDS

    def _cost(self, training):
        now = time.process_time()
        cost, self.last = now - self.last if self.costs else training, now
        return cost


class NoisyRun(Run):
    """Scored by the true mean of what is recommended, or else of the point that looked best."""

    def __init__(self, name, seed, checkpoints):
        super().__init__(name, seed, checkpoints)
        self.points, self.recommended = [], {}
        self.truth = cache(lambda index: self.task.mean(self.points[index]))

    def __call__(self, point):
        self.points.append(point)
        return super().__call__(point)

    def recommend(self, index, low, high):
        with self.off_the_clock():
            truth = self.recommended[len(self.observed)] = self.truth(index)
        if np.isfinite(high):
            self.covered["recommend"].append(bool(low <= truth <= high))

    def loss(self, checkpoint):
        if checkpoint in self.recommended:
            return self.recommended[checkpoint]
        return self.truth(int(np.argmin(self.observed[:checkpoint])))


class FrontRun(Run):
    """Scored by its hypervolume, negated, where that of a fixed random sample is 1."""

    def loss(self, checkpoint):
        import moocore

        corner, volume = _yardstick(self.name)
        return -float(moocore.hypervolume(self.observed[:checkpoint], ref=corner) / volume)


class CurveRun(Run):
    """Pays by the step, and counts in whole trainings. Only a finished training scores."""

    def __call__(self, point):
        curve = self.task(point)
        for step in range(1, STEPS + 1):
            if len(self.observed) == self.budget * STEPS:
                raise Finished
            with self.off_the_clock():
                loss = next(curve)
            self.observed.append(loss if step == STEPS and np.isfinite(loss) else np.inf)
            yield step, loss

    def loss(self, checkpoint):
        return super().loss(checkpoint * STEPS)


class RelatedRun(Run):
    """Named "task < earlier task < earlier task". Each of those had a study by TPE."""

    def __init__(self, name, seed, checkpoints):
        name, *self.earlier_names = name.split(" < ")
        super().__init__(name, seed, checkpoints)

    def earlier(self, misleading=False):
        """A misleading study had the sign of its loss wrong, so its best is the worst."""
        with self.off_the_clock():
            return [_earlier(name, misleading) for name in self.earlier_names]


def _random_study():
    return optuna.create_study(sampler=optuna.samplers.RandomSampler(seed=1000))


@lru_cache(maxsize=1)  # timed anew for each task, since a machine's speed drifts
def _usual_seconds(name):
    task, study = tasks.load(name), _random_study()
    points = [task.define(study.ask()) for _ in range(YARDSTICK_TRIALS)]
    task(points[0])  # loads the library
    start = time.process_time()
    for point in points:
        task(point)
    return (time.process_time() - start) / len(points)


@cache
def _earlier(name, misleading):
    task, sign = tasks.load(name), -1 if misleading else 1
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed_of(name, -1)))
    study.optimize(lambda trial: sign * task(task.define(trial)), n_trials=EARLIER_TRIALS)
    return study


@cache
def _yardstick(name):
    """The reference point, a fifth of its extent beyond a random sample's front, and its volume."""
    import moocore

    task, study = tasks.load(name), _random_study()
    sample = np.array([task(task.define(study.ask())) for _ in range(CORNER_TRIALS)])
    front = moocore.filter_dominated(sample)
    corner = front.max(0) + 0.2 * np.ptp(front, axis=0)
    return corner, moocore.hypervolume(front, ref=corner)
