"""The objective as a worker runs it."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from acro_asktell.running.replies import Reply, read_reply

# None if the evaluation did not begin. An exit is handed back, or it might end the worker.
Answer = Reply | SystemExit | None


@dataclass
class Evaluation:
    """`catch` is applied here, so that a fault of the executor never passes for a failed point."""

    objective: Callable[[Any], Any]
    catch: tuple[type[Exception], ...]
    last_start: float = math.inf  # by time.time(), the one clock that machines share

    def __call__(self, point: Any) -> Answer:
        if time.time() >= self.last_start:
            return None
        try:
            returned = self.objective(point)
        except self.catch as error:
            return Reply(math.nan, caught=repr(error))
        except SystemExit as exit:
            return exit
        return read_reply(returned)
