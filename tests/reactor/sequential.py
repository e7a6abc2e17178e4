"""The paper's algorithm as one plain loop, in the problem's own units.

It shares only its random numbers with the reactor, so that the two can be compared point by point.
"""

from types import SimpleNamespace

import numpy as np

from acro_asktell.reactor.dice import generator, throw

ADAPTIVE = {"population": 20, "collision_rate": 0.2, "change_rate": 1e-4}
CANONICAL = {
    "population": 20,
    "collision_rate": 0.2,
    "loss_rate": 0.1,
    "initial_kinetic": 1e7,
    "buffer": 1e5,
    "decomposition_threshold": 150_000,
    "synthesis_threshold": 10,
}


class Sequential:
    def __init__(self, objective, low, high, size, budget, seed, variant, settings):
        self.objective, self.low, self.high, self.size = objective, low, high, size
        self.budget, self.seed, self.variant = budget, seed, variant
        self.adaptive = variant.startswith("ACRO")
        self.given = SimpleNamespace(**{**(ADAPTIVE if self.adaptive else CANONICAL), **settings})
        self.step = (high - low) / 2 if self.adaptive else high - low if variant == "CRO/D" else 1
        self.points, self.values, self.successes = [], [], []

    def run(self):
        self.molecules = [
            self.evaluate(self.low + self.rng().random(self.size) * (self.high - self.low))
            for _ in range(self.given.population)
        ]
        self.buffer = 0 if self.adaptive else self.given.buffer
        for molecule in self.molecules:
            molecule.ke = self.initial_ke() if self.adaptive else self.given.initial_kinetic
        while len(self.points) < self.budget:
            self.react(self.dice())
        return self

    def dice(self):
        return throw(self.seed, len(self.points))

    def rng(self):
        return generator(self.seed, len(self.points))

    def initial_ke(self):
        return np.ptp([molecule.pe for molecule in self.molecules]) * self.given.population

    def evaluate(self, x):
        pe = self.objective(x)
        rate = min(1, abs(0.3 * self.dice().loss)) if self.adaptive else self.given.loss_rate
        if len(self.points) >= self.given.population:
            self.successes.append(pe < min(self.values))
            self.adapt(len(self.successes), self.budget // 100)
        self.points.append(x)
        self.values.append(pe)
        return SimpleNamespace(id=len(self.points), x=x, pe=pe, ke=0, rate=rate, best=pe, hits=0)

    def adapt(self, updates, n):
        if self.adaptive and updates % n == 0:
            self.step *= 0.85 ** np.sign(2 * n - sum(self.successes[-10 * n :]))
        if self.variant == "CRO/D" and updates % 100 == 0:
            self.step *= 0.99

    def confine(self, value, coin):
        if self.variant.endswith("HP") and coin < 0.5:
            return min(max(value, self.low), self.high)
        while not self.low <= value <= self.high:
            value = 2 * (self.low if value < self.low else self.high) - value
        return value

    def neighbour(self, x, axis, normal, coin):
        x, i = x.copy(), int(axis * self.size)
        x[i] = self.confine(x[i] + normal * self.step, coin)
        return x

    def collided(self, molecule):
        dice = self.dice()
        return self.evaluate(self.neighbour(molecule.x, dice.axis, dice.move, dice.wall))

    def react(self, dice):
        count, given = len(self.molecules), self.given
        index = int(dice.first * count)
        one = self.molecules[index]
        others = self.molecules[index + 1 :] + self.molecules[:index]
        two = others[int(dice.second * len(others))] if others else None
        if self.adaptive and dice.resize < given.change_rate:
            f_pop = (count - given.population) / max(given.population - 1, 1)
            if not two or dice.collide < (1 - f_pop) / 2:
                return self.decomposition(one, dice)
            return self.synthesis(one, two)
        if two and dice.collide < given.collision_rate:
            if not self.adaptive and max(one.ke, two.ke) <= given.synthesis_threshold:
                return self.synthesis(one, two)
            return self.inter_molecular(one, two, dice)
        if not self.adaptive and one.hits > given.decomposition_threshold:
            return self.decomposition(one, dice)
        return self.on_wall(one, dice)

    def spare(self, reactants, products):
        for molecule in reactants:
            molecule.hits += 1
        return sum(m.pe + m.ke for m in reactants) - sum(m.pe for m in products)

    def move(self, molecule, product, ke):
        molecule.x, molecule.pe, molecule.ke = product.x, product.pe, ke
        if product.pe < molecule.best:
            molecule.best, molecule.hits = product.pe, 0

    def replace(self, reactants, products):
        gone = [molecule.id for molecule in reactants]
        self.molecules = [m for m in self.molecules if m.id not in gone] + products

    def on_wall(self, one, dice):
        product = self.collided(one)
        if (spare := self.spare([one], [product])) >= 0:
            q = one.rate + dice.share * (1 - one.rate)
            self.buffer += spare * (1 - q)
            self.move(one, product, spare * q)

    def inter_molecular(self, one, two, dice):
        products = self.collided(one), self.collided(two)
        if (spare := self.spare([one, two], products)) >= 0:
            self.move(one, products[0], spare * dice.share)
            self.move(two, products[1], spare * (1 - dice.share))

    def decomposition(self, one, dice):
        products = []
        for _ in range(2):
            x, rng = one.x, self.rng()
            for _ in range(max(self.size // 2, 1)):
                x = self.neighbour(x, rng.random(), rng.standard_normal(), rng.random())
            products.append(self.evaluate(x))
        spare = self.spare([one], products)
        loan = dice.credit * dice.credit_again * self.buffer if spare < 0 else 0
        if spare + loan < 0:
            return
        if self.adaptive:
            products[0].ke = products[1].ke = min(self.initial_ke(), (spare + self.buffer) / 2)
        else:
            products[0].ke = (spare + loan) * dice.share
            products[1].ke = (spare + loan) * (1 - dice.share)
        self.buffer += spare - products[0].ke - products[1].ke
        self.replace([one], products)

    def synthesis(self, one, two):
        rng = self.rng()
        draws = rng.random(self.size)
        if self.variant.endswith("BB"):
            x = one.x + (2 * draws - 0.5) * (two.x - one.x)
        else:
            x = np.where(draws < 0.5, one.x, two.x)
        product = self.evaluate(np.array([self.confine(value, rng.random()) for value in x]))
        if (spare := self.spare([one, two], [product])) >= 0:
            product.ke = spare
            self.replace([one, two], [product])
