"""What adaptation costs: the processor time of an ACRO variant over that of its CRO twin.

    python benchmarks/adaptation.py

The pair makes one full run on each of the paper's 24 functions, evaluations included. The twins
take turns in short slices, so that whatever else the machine does slows both alike.
"""

import argparse
import statistics
import time

from acro_asktell import ACRO, cec

PAIRS = {"BP": ("ACRO/BP", "CRO/BP"), "HP": ("ACRO/HP", "CRO/HP"), "BB": ("ACRO/BB", "CRO/BB")}
SLICE = 1_000


def seconds(variants: tuple[str, str], problem: cec.Problem, budget: int) -> list[float]:
    optimizers = [
        ACRO(problem.bounds, budget=budget, seed=side, variant=variant, history=False)
        for side, variant in enumerate(variants)
    ]
    spent = [0.0, 0.0]
    for done in range(0, budget, SLICE):
        for side, optimizer in enumerate(optimizers):
            started = time.process_time()
            for _ in range(min(SLICE, budget - done)):
                candidate = optimizer.ask()
                optimizer.tell(candidate, problem(candidate.x))
            spent[side] += time.process_time() - started
    return spent


def main() -> None:
    parser = argparse.ArgumentParser(description="The time that ACRO takes, over that of CRO.")
    parser.add_argument("--pair", choices=PAIRS, default="BP")
    parser.add_argument("--budget", type=int, default=300_000)
    args = parser.parse_args()
    pair = PAIRS[args.pair]
    times = [seconds(pair, cec.problem("paper", number), args.budget) for number in range(1, 25)]
    adaptive, canonical = (statistics.fmean(side) for side in zip(*times, strict=True))
    extras = [ours / twin - 1 for ours, twin in times]
    print(f"{pair[0]}: {adaptive:.2f} s a run; {pair[1]}: {canonical:.2f} s a run")
    print(f"Extra time: {adaptive / canonical - 1:+.1%} overall")
    print(f"By function: from {min(extras):+.1%} to {max(extras):+.1%}")


if __name__ == "__main__":
    main()
