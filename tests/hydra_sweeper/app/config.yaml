defaults:
  - model: linear
  - _self_

x: 0.0
n: 1
optim:
  lr: 0.1
fate: ok
