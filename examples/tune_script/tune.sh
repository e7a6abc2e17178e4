#!/bin/sh
# Tune train.py as it is. The campaign and its logs go into the current folder.
#
#   sh examples/tune_script/tune.sh [TRIALS]
here=$(dirname "$0")
exec acro run tune.acro --space "$here/space.toml" --metric val_loss \
    --trials "${1:-30}" --workers 2 --timeout 5m --prune -- \
    python "$here/train.py" --lr {lr} --width {width} --optimizer {optimizer} --beta {beta}
