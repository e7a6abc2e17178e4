"""Ray Tune on this machine, searching with ACRO. Needs `pip install "ray[tune]"`."""

import argparse
import os
import site
import tempfile
from pathlib import Path

from acro_optuna import ACROSampler


def train(config: dict[str, float]) -> dict[str, float]:
    return {"loss": (config["x"] - 1) ** 2 + (config["y"] + 2) ** 2, "speed": config["x"]}


def keep_ray_offline(folder: str) -> None:
    """Keep Ray on the loopback address, and stop it calling out. This precedes its import.

    Even with usage reports off, Ray asks the cloud providers' metadata addresses where it is,
    unless it finds a cluster's description in the home folder. So it gets a home that has one.
    """
    Path(folder, "ray_bootstrap_config.yaml").write_text("provider: {type: local}\n")
    os.environ.update(
        PYTHONUSERBASE=site.getuserbase(),
        HOME=folder,
        USERPROFILE=folder,
        RAY_USAGE_STATS_ENABLED="0",
        RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER="0",  # despite its name, it holds on Linux too
    )


def main(folder: str, front: bool) -> None:
    import ray
    from ray import tune
    from ray.tune.search.optuna import OptunaSearch

    goal = {"metric": "loss", "mode": "min"}
    goals = {"metric": ["loss", "speed"], "mode": ["min", "max"]} if front else goal
    ray.init(address="local", num_cpus=2, include_dashboard=False)
    tuner = tune.Tuner(
        train,
        param_space={"x": tune.uniform(-5, 5), "y": tune.randint(-5, 6)},
        tune_config=tune.TuneConfig(
            search_alg=OptunaSearch(sampler=ACROSampler(seed=0), **goals),
            num_samples=30,
            max_concurrent_trials=2,
            reuse_actors=True,
        ),
        run_config=tune.RunConfig(storage_path=folder, verbose=0),
    )
    results = tuner.fit()
    ray.shutdown()
    best = results.get_best_result(**goal)
    print(f"{len(results)} trials, {results.num_errors} errors")
    print(f"best {best.metrics['loss']:.4f} at {best.config}")
    if front:
        print(f"fastest {results.get_best_result('speed', 'max').metrics['speed']:.4f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Ray Tune searches with ACRO.")
    parser.add_argument("--front", action="store_true", help="trade the loss against a speed")
    front = parser.parse_args().front
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        keep_ray_offline(scratch)
        main(scratch, front)
