"""Every tuned constant of `auto`. Benchmarks pass another record, to see what a part is worth."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Constants:
    catalyst: bool = True  # whether a model picks among a reaction's products
    step_growth: float = 1.5  # at a success; four failures undo it, which is the one-fifth rule

    # The short run: how long it lasts.
    short_results: int = 150
    short_results_coarse: int = 1000  # with a choice, a condition or a coarse grid
    coarse_levels: int = 30  # with fewer values, differences do little for a parameter
    overrun: float = 2.0  # a budget within this factor of the handover is not worth one
    # With more than this many results a parameter still to come, the long run starts from scratch.
    fresh_start: int = 50
    outage: int = 10  # this many failures in a row, once over, are put down to an outside cause
    era: int = 5  # this many results without a parameter, and then all with it: it has been added

    # Its opening.
    design_limits: tuple[int, int] = (5, 7)  # points: one more than there are parameters
    family_design: int = 3  # the same in each of several families
    related_bests: int = 3  # points that were good in earlier studies, which come first
    related_design: int = 2  # and the design that follows them, while one is trusted
    related_share: float = 0.5  # of reactions have some products near those studies' bests
    # The share of a continuous range that the design covers. In many dimensions a random point
    # lies near some wall, and further from almost everything than a central one.
    design_width: float = 0.55
    spread_tries: int = 16  # random points, of which the furthest from known ones is taken

    # Whose turn it is. A family's comes when (results + idle ones) * rank^a / size^b is least.
    families: bool = True  # whether each has molecules and a model of its own
    rank_power: float = 1.5
    flat_rank: float = 2.0  # the worst for a family whose results are all equal
    size_power: float = 1.5
    idle_weight: float = 1.0
    # A gain ends a molecule's idling if it is this share of the gap to the best of all, which
    # counts as at least `least_gap` of the gap between that and the median.
    real_gain: float = 0.1
    least_gap: float = 0.01

    # Its reactions.
    leader_share: float = 0.75  # chance that a move starts from the best result; if not, the next
    collision_rate: float = 0.15  # share of inter-molecular collisions, where there is a partner
    long_share: float = 0.15  # of the leader's moves take the long step
    leader_patience: int = 10  # idle collisions, plus one a parameter, before it may decompose
    scout_patience: int = 4  # the same, plus one for two parameters, before a scout is retired
    scout_share: float = 0.4  # the most that goes to other basins, of a family's turns
    filling_share: float = 0.5  # of decompositions go to untried places, whatever the model says
    basin: float = 0.15  # its radius, as the root mean square over the parameters
    front_size: int = 60  # molecules in a family, with several objectives

    # Their products.
    products: int = 160  # of one reaction, for the catalyst to choose from
    front_products: int = 320  # the same with several objectives, whose gains lie far apart
    refined: int = 5  # half as many again are then made around this many of the best,
    refinement_step: float = 0.35  # with this share of the step,
    refinement_share: float = 0.3  # along this share of the parameters
    sparsity: float = 1.5  # the power of a uniform share of parameters to move; above 1 favours few
    first_step: float = 0.2
    long_step: float = 0.5
    step_limits: tuple[float, float] = (0.01, 0.3)
    grid_step: float = 0.6  # the shortest on a grid, in spacings: enough to reach the next value
    step_scatter: float = 0.7  # deviation of the log of a product's own step
    # A model hopes for most where it knows least, and an unbounded axis has no end of that. So a
    # move stays within a multiple of the best result's distance from the start, plus some slack.
    unbounded_reach: float = 3.0
    unbounded_slack: float = 0.75  # in starting regions
    distance_penalty: float = 1.0  # the score lost for each e-fold of distance from the start

    # Its models.
    window: int = 100  # results in a model; this bounds the cost of an ask
    far_share: float = 0.35  # of a full window is distant results, lest bad regions be tried again
    open_window: int = 32  # open candidates in a model
    # Some asks model the neighbourhood alone, whose length scales no distant cliff distorts.
    local_window: int = 40
    local_share: float = 0.4
    local_reach: float = 0.5  # of its window's squared radius
    model_parameters: int = 40  # with more, the model gets those that seem to matter
    exploration: float = 0.8  # on the deviation; plain expected improvement explores too much
    trailing_exploration: float = 2.0  # the same for a family that is behind
    # With noise, on how little is known of a point: a neighbour teaches as much as a repeat.
    novelty_weight: float = 2.0
    failure_weight: float = 3.0  # on its chance, as a failure teaches less than a bad value
    # From the second failure among the latest results on, a greater risk weighs much more.
    tolerated_risk: float = 0.05
    caution: float = 30.0
    caution_window: int = 10
    # No candidate comes this close to an open one. The distance shrinks after so many results.
    clearance: float = 0.02
    clearance_results: int = 60
    exact_objectives: int = 3  # with more, each ask weighs them at random and models the one sum
    refit_all: int = 40  # results; from then on, a model is refitted at every other ask at most
    front_step: float = 0.15  # a front is wide, so the step does not shrink
    front_exploration: float = 1.0
    scored_front: int = 30  # members of the front against which a gain is measured
    corner_margin: float = 0.1  # of the results' range: where hypervolume ends, past the worst
    front_linear: float = 0.8  # share of the front over which a warp stays linear

    # Learning curves.
    startup_curves: int = 3  # finish before any is stopped
    stopped_curves: int = 200  # the latest, which get a forecast
    optimism: float = 1.2  # a curve goes on while this many deviations would take it to the front
    audit_spacing: int = 2  # after so many stops in a row for each finished curve, one runs on

    # The long run: its epochs. Lengths and patience are in results per parameter.
    first_length: int = 100  # without a budget
    length_growth: int = 3  # from one such epoch to the next
    probe_length: int = 500  # a budget above `probed_budget` opens with an epoch this short
    probed_budget: int = 2000
    model_results: int = 1000  # after that many, evaluations are too cheap for a model
    patience: int = 30  # with no gain, once an epoch is over
    # A population is frozen when its losses differ by this share of their distance from the best.
    hopeless: float = 1e-4

    # Its population starts with the least of: root_size * length^(1/2), which the epoch can afford;
    # model_size * length^(1/4) * parameters^(1/2) with a model, or else plain_size a parameter;
    # and what `coordinates` allows, which bounds the memory and the cost of a batch.
    root_size: float = 1.3
    model_size: float = 2.4
    plain_size: float = 18
    coordinates: int = 20_000
    first_size: int = 10  # the fewest molecules that an epoch starts with
    last_size: int = 8  # and ends with

    # Its batches of reactions, each for one fit of the model.
    batch: int = 8
    batch_share: float = 0.3  # of the population, if that is more
    plain_batch: int = 32  # the fewest without a model
    batch_products: int = 40  # of one reaction
    reserves: int = 4  # of those are kept, in case the best is taken
    partners: float = 0.45  # share of the population that partners come from
    plain_partners: float = 0.11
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
    descent_share: float = 0.1  # moves for each collision
    late_descent_share: float = 2.0  # the same in an epoch's last stretch, or without axes
    late: float = 0.78  # where that stretch begins

    # Its model.
    interpolant_window: int = 20  # results per parameter
    interpolant_limits: tuple[int, int] = (60, 400)  # and in all
    interpolant_dimensions: int = 100  # with more parameters, it is not worth its cost
    verdicts: int = 8  # forecasts that are compared with the truth at a time
    trust_rate: float = 0.15  # how far each comparison moves the trust, a rank correlation
    polish_trust: float = 0.6  # above, the model may polish molecules
    smooth_trust: float = 0.05  # below, it is smoothed by `rough_nugget`
    nugget: float = 1e-9
    rough_nugget: float = 1e-5
    polished: int = 2  # molecules in a batch
    polish_radii: tuple[float, ...] = (0.7, 0.5, 0.35, 0.25)  # of the population's spread, by round
    polish_tries: int = 30
    polish_kept: int = 4
