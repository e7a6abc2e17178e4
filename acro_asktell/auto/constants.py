"""Every tuned constant of `auto`. Benchmarks pass another record, to see what a part is worth."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Constants:
    catalyst: bool = True  # whether a model picks among a reaction's products
    # So many results in a row are no accident. As failures they are an outage, once as many have
    # worked. Without a gain, and with three more a parameter, they show a stalled leader.
    streak: int = 10

    # The short run: how long it lasts.
    short_results: int = 150
    short_results_coarse: int = 1000  # with a choice, a condition or a coarse grid
    coarse_levels: int = 30  # with fewer values, differences do little for a parameter

    # Its opening.
    design: int = 5  # points in each family
    cheap_design: int = 7  # the same in a single one under a cost budget, where they cost little
    related_bests: int = 3  # points that were good in earlier studies, which come first
    # The share of a continuous range that the design covers. In many dimensions a random point
    # lies near some wall, and further from almost everything than a central one.
    design_width: float = 0.6
    spread_tries: int = 16  # random points, of which the furthest from known ones is taken

    # Whose turn it is. A family's comes when (results + idle ones) * rank / size is least.
    families: bool = True  # whether each has molecules and a model of its own
    idle_weight: float = 4.0  # of the results since its last gain
    unknown_rank: float = 2.0  # the worst for a family that is not known yet
    # A gain ends a molecule's idling if it is this share of the gap to the best of all, which
    # counts as at least the square of that share of the gap between the best and the median.
    real_gain: float = 0.1

    # Its reactions.
    scout_share: float = 0.3  # the most that goes to other basins, of a family's turns
    basin: float = 0.15  # its radius, as the root mean square over the parameters
    front_size: int = 60  # molecules in a family, with several objectives

    # Their products.
    products: int = 160  # of one reaction, for the catalyst to choose from
    refined: int = 5  # half as many again are then made around this many of the best,
    refinement: float = 0.33  # with this share of the step, along this share of the parameters
    step: float = 0.15
    grid_step: float = 0.6  # the shortest on a grid, in spacings: enough to reach the next value
    step_scatter: float = 1.0  # deviation of the log of a product's own step; the model picks one
    # A model expects most where it knows least, and an unbounded axis has no end of that. So a
    # move stays within this multiple of the best result's distance from the start, plus a `scale`.
    unbounded_reach: float = 3.0

    # Its models.
    window: int = 100  # results in a model; this bounds the cost of an ask
    far_share: float = 0.35  # of a full window is distant results, lest bad regions be tried again
    # Some asks model the neighbourhood alone, whose length scales no distant cliff distorts.
    local_window: int = 40
    local_share: float = 0.4
    model_parameters: int = 40  # with more, the model gets those that seem to matter
    # The medians of its priors in a plain search. A validation loss is rough, and its luck is there
    # to be won. So they are shorter and quieter than those with which a model answers the user.
    length: float = 0.14
    noise: float = 0.0015
    length_spread: float = 1.2  # the deviation of its log
    exact_objectives: int = 3  # with more, each ask weighs them at random and models the one sum

    # Its score.
    exploration: float = 0.85  # on the deviation; plain expected improvement explores too much
    # With noise, on how little is known of a point: a neighbour teaches as much as a repeat.
    novelty_weight: float = 2.0
    failure_weight: float = 3.0  # on its chance, as a failure teaches less than a bad value
    # From the second failure among the latest results on, a greater risk weighs much more.
    tolerated_risk: float = 0.05
    caution: float = 30.0
    scored_front: int = 30  # members of the front against which a gain is measured
    corner_margin: float = 0.1  # of the results' range: where hypervolume ends, past the worst
    cost_weight: float = 1.3  # on the log of the cost, at the start of a cost budget
    cost_slope: float = 1.5  # until results show it, the log cost's rise over an integer's range
    trial_share: float = 0.3  # of what is left of that budget, in which a trial should end
    pull: float = 3.0  # on the log density around a first guess, over the count of results
    pull_width: float = 0.25

    # Learning curves.
    startup_curves: int = 3  # finish before any is stopped
    optimism: float = 1.2  # a curve goes on while this many deviations would take it to the front
    audit_spacing: int = 2  # after so many stops in a row for each finished curve, one runs on

    # The long run: its epochs. Lengths and patience are in results per parameter.
    first_length: int = 100  # without a budget; later ones triple the results so far
    model_results: int = 1000  # after that many, evaluations are too cheap for a model
    patience: int = 15  # with no gain, once an epoch is over
    # A population is frozen when its losses differ by this share of their distance from the best.
    hopeless: float = 1e-4

    # Its population starts with the least of: root_size * length^(1/2), which the epoch can afford;
    # model_size * length^(1/4) * parameters^(1/2) with a model, or else plain_size a parameter;
    # and what `coordinates` allows, which bounds the memory and the cost of a batch.
    root_size: float = 1.3
    model_size: float = 2.4
    plain_size: float = 18
    coordinates: int = 20_000
    least_size: int = 9  # which it also shrinks to

    # Its batches of reactions, each for one fit of the model.
    batch: int = 8
    batch_share: float = 0.3  # of the population, if that is more
    batch_products: int = 40  # of one reaction; and the fewest reactions, without a model
    partners: float = 0.2  # share of the population that partners come from
    synthesis_radius: float = 0.5  # of the population's spread
    grid_kick: float = 0.5  # discrete parameters that change whatever the differences say

    # Its rates of an inter-molecular collision.
    rate_slots: int = 6  # generations remembered
    first_rate: float = 0.5  # of both the scale and the crossover
    rate_scatter: float = 0.1  # of a drawn rate around a remembered one
    bold_scale: float = 0.9  # a model favours timid products, so those that it ranks are all bold
    bold_limits: tuple[float, float] = (0.3, 1.2)
    least_basis_share: float = 0.1  # that the parameters' axes, or the population's, keep
    rate_fade: float = 0.9  # of the tallies, per generation

    # Its descent of the best molecule.
    descent_growth: float = 1.4  # of the step at a success; four failures undo it
    descent_step: float = 0.3  # at first, of the population's spread
    descent_shares: tuple[float, float] = (0.1, 2.0)  # moves for each collision: early, and late
    late: float = 0.78  # where an epoch's last stretch begins; without axes, it is all of it

    # Its model.
    interpolant_window: int = 20  # results per parameter
    interpolant_limits: tuple[int, int] = (60, 400)  # and in all
    interpolant_dimensions: int = 100  # with more parameters, it is not worth its cost
    trust_rate: float = 0.15  # how far a batch of forecasts moves the trust, a rank correlation
    polish_trust: float = 0.6  # above, the model may polish molecules
    nugget: float = 1e-9
    polished: int = 2  # molecules in a batch
    polish_radii: tuple[float, ...] = (0.7, 0.5, 0.35, 0.25)  # of the population's spread, by round
