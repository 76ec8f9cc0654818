"""Questions to one `Solver`, each with some items pinned: `python -m bench.what_if FILE SECONDS`.

The pins do not depend on the answers, so every run asks the same. If all are decided in time, the
output is that of an optimum, which is the sum of theirs.
"""

import random
import sys
import time

import cnfnv

QUESTIONS, PINS = 30, 8


def main(path: str, seconds: float) -> None:
    end, rng, total = time.perf_counter() + seconds, random.Random(1), 0
    model = cnfnv.read(path)
    items = [name for name in model.variables if name != "N"]
    with cnfnv.Solver(model) as solver:
        for _ in range(QUESTIONS):
            pins = {item: rng.choice(model.variables[item]) for item in rng.sample(items, PINS)}
            solver.add(*(cnfnv.Linear([x], "=", value) for x, value in pins.items()), group="pins")
            result = solver.solve(time_limit=max(0, end - time.perf_counter()))
            if result.status not in ("optimal", "unsatisfiable"):
                print("s UNKNOWN")
                return
            total += result.objective or 0
            solver.retract("pins")
    print(f"o {total}\ns OPTIMUM FOUND")


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]))
