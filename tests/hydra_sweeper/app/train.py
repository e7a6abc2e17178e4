"""A job that notes each of its starts in `started`, and ends as its `fate` says."""

import os
import signal
import sys
import time
from pathlib import Path

import hydra


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)


def neighbour_has_ended():
    return any(
        '"seconds": null' not in path.read_text() for path in Path().glob("**/*.jobs/*.json")
    )


@hydra.main(config_path=".", config_name="config", version_base="1.3")
def train(config):
    with open("started", "a") as file:
        file.write(f"{config.fate} {config.n}\n")
    match config.fate:
        case "raise":
            raise MemoryError("too wide")
        case "exit":
            sys.exit(1)
        case "nan":
            return float("nan")
        case "forget":
            return None
        case "pair":
            return config.n, abs(config.n - 2)
        case "slow":
            time.sleep(1)
        case "crash_last":
            wait_for(neighbour_has_ended)
            os.kill(os.getpid(), signal.SIGKILL)
        case "crash":
            os.kill(os.getpid(), signal.SIGKILL)
        case "crash_once" if len(Path("started").read_text().splitlines()) == 2:
            os.kill(os.getpid(), signal.SIGKILL)
    return config.x + config.n * config.model.get("depth", 1)


if __name__ == "__main__":
    train()
