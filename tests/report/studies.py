"""One search of each kind. Most are told random points, which is quicker than asking."""

import math

import numpy as np

from acro_asktell import ACRO, Categorical, Float, Int

SPACE = {
    "rate": Float(1e-4, 1, log=True),
    "width": Int(8, 512, log=True),
    "norm": Categorical(["none", "layer", "batch"]),
    "momentum": Float(0.5, 0.99, when={"norm": "batch"}),
    "dropout": Float(0, 0.5),
}
MARKUP = '</script><img src=x onerror="document.title=1"><a href="#x">{{7*7}} $x$ %{y} &amp; \udc80'


def points(count):
    rng = np.random.default_rng(0)
    for _ in range(count):
        p = {"rate": 10 ** rng.uniform(-4, 0), "width": round(8 * 64 ** rng.random())}
        p |= {"norm": str(rng.choice(SPACE["norm"].choices)), "dropout": rng.uniform(0, 0.5)}
        yield p | ({"momentum": rng.uniform(0.5, 0.99)} if p["norm"] == "batch" else {})


def error(p):
    return (
        0.05 * (math.log10(p["rate"]) + 2) ** 2 + p["width"] ** -0.6 + 0.03 * (p["norm"] == "none")
    )


def plain(count=40, noise=0.0, **options):
    opt, rng = ACRO(SPACE, seed=0, **options), np.random.default_rng(1)
    for p in points(count):
        cost = p["width"] / 8
        if p["width"] > 400:
            opt.add(p, math.nan, cost=cost, reason=f"out of memory: wanted {p['width']} MiB")
        elif p["rate"] > 0.7:
            opt.add(p, math.nan, cost=cost, reason=FloatingPointError("the loss diverged"))
        else:
            value = error(p) + noise * rng.normal()
            opt.add(p, value, cost=cost, metrics={"accuracy": 1 - value / 2})
    opt.adopt(next(points(1)) | {"width": 99})
    return opt


def noisy():
    return plain(noise=0.05, noisy=True, cost_budget=900)


def published():
    return plain(variant="ACRO/BP")


def several(count=2):
    goals = dict([("error", ("min", 0.4)), ("speed", "max"), ("size", "min")][:count])
    opt = ACRO(SPACE, seed=0, objectives=goals)
    for p in points(30):
        values = [error(p), 900 / p["width"] ** 0.5, p["width"] * (1 - p["dropout"])]
        opt.add(p, values[:count], constraints=[p["dropout"] - 0.45], cost=p["width"] / 8)
    return opt


def three():
    return several(3)


def curves():
    opt = ACRO(SPACE, seed=0)
    for p in points(20):
        candidate, stops = opt.adopt(p), error(p) > 0.25
        for step in range(1, 6 if stops else 21):
            opt.report(candidate, step, error(p) + 0.3 * 0.8**step)
        opt.stop(candidate) if stops else opt.tell(candidate, error(p))
    return opt


def empty():
    return ACRO(SPACE)


def one():
    opt = ACRO(SPACE)
    opt.add(next(points(1)), 0.25)
    return opt


def failures():
    opt = ACRO(SPACE)
    for i, p in enumerate(points(6)):
        opt.add(p, math.nan, reason=f"exit code {1 if i else 137}")
    return opt


def markup():
    choices = [MARKUP, "<b>b</b>", None, (1, 2), True]
    space = {MARKUP: Categorical(choices), "<i>x</i>": Float(0, 1), "id": Int(0, 2**70)}
    opt = ACRO(space, objectives={f"<b>y</b>{MARKUP}": "max"})
    for i in range(12):
        p = {MARKUP: choices[i % 5], "<i>x</i>": i / 10 % 1.05, "id": 2**69 + i}
        opt.add(p, math.nan if i == 11 else i, metrics={MARKUP: MARKUP}, reason=MARKUP)
    return opt


def study():
    import optuna

    def objective(trial):
        if trial.number == 0:
            trial.set_user_attr("reason", "no data")
            raise OSError
        p = {"rate": trial.suggest_float("rate", 1e-4, 1, log=True)}
        p["width"] = trial.suggest_int("width", 8, 512, log=True)
        p["norm"] = trial.suggest_categorical("norm", ["none", "layer", "batch"])
        trial.set_user_attr("epochs", trial.suggest_int("planned", 5, 5))
        for step in range(5):
            trial.report(1 - error(p) - 0.3 * 0.5**step, step)
            if step == 1 and error(p) > 0.3:
                raise optuna.TrialPruned
        return 1 - error(p)

    sampler = optuna.samplers.RandomSampler(0)
    made = optuna.create_study(study_name="from Optuna", direction="maximize", sampler=sampler)
    made.optimize(objective, 30, catch=OSError)
    made.ask().suggest_int("width", 8, 512, log=True)
    return made


KINDS = plain, noisy, published, several, three, curves, empty, one, failures, markup, study
