defaults:
  - config
  - override hydra/sweeper: acro
  - _self_

hydra:
  mode: MULTIRUN
  sweeper:
    direction: maximize
    study_name: trees
    storage: null
    n_trials: 20
    n_jobs: 2
    max_failure_rate: 0.0
    custom_search_space: null
    params:
      model: glob(*)
      model.depth: range(2, 4)
      n: 1, 2
    conditions:
      model.depth: {model: tree}
    rules:
      - n * model.depth < 6
