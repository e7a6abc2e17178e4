#!/bin/sh
#SBATCH --array=1-12%4
# A job array in which each task asks for a point, evaluates it, and tells the result.
#
#   sh job_array.sh            on this machine: 12 tasks, 4 at a time
#   sh job_array.sh new        on a cluster: make the campaign in a folder that all nodes share,
#   sbatch job_array.sh        and submit the tasks from there
set -eu

new() {
    acro new run.acro --budget 12 --space - <<TOML
[rate]
low = 1e-4
high = 1.0
log = true

[layers]
low = 1
high = 8
TOML
}

# Stands for your simulation. It reads the point as JSON, and prints one number.
simulate() {
    python -c '
import json, math, sys
point = json.load(sys.stdin)
print((math.log10(point["rate"]) + 2) ** 2 + (point["layers"] - 3) ** 2 / 10)'
}

task() {
    point=$(acro ask run.acro --json)
    id=$(printf %s "$point" | python -c 'import json, sys; print(json.load(sys.stdin)["id"])')
    value=$(printf %s "$point" | simulate) || value=failed
    acro tell run.acro "$id" "$value"
}

if [ "${1:-}" = new ]; then
    new
elif [ -n "${SLURM_ARRAY_TASK_ID:-}" ]; then
    task
else
    [ -e run.acro ] || new
    for _ in 1 2 3 4; do
        (task; task; task) &
    done
    wait
    acro status run.acro
fi
