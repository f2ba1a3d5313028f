"""One solve for the benchmark, in a process of its own: CASE METHOD SECONDS SEED. Prints its figures as JSON."""

import json
import os
import sys
from importlib import import_module

import railplan

FAMILIES = {"single-track": "line", "prayer": "line", "formation": "formation", "yard": "yard"}


def family_of(name):
    return next(
        (import_module(f"tests.benchmarks.{f}") for module, f in FAMILIES.items() if name.startswith(module)), None
    )


def measure(name, method, seconds, seed):
    case = railplan.read(name) if name.endswith(".xlsx") else family_of(name).instances()[name]()
    if method == "railplan":
        result = railplan.solve(case, seconds, seed=seed)
    elif (family := family_of(case.module)) is None:
        return dict.fromkeys(("status", "cost", "bound", "seconds", "first"))
    elif method == "baseline":
        result = family.baseline(case, seconds, seed)
    else:
        result = family.model_alone(case, seconds, seed, family.TECHNIQUES[method])
    # Lines are compared on their delay: the running time under it is the same in every plan.
    floor = result.floor if FAMILIES.get(case.module) == "line" else 0.0
    cost, bound = (None if value is None else value - floor for value in (result.objective, result.bound))
    return {
        "status": result.status,
        "cost": cost,
        "bound": bound,
        "seconds": result.seconds,
        "first": result.first_plan_seconds,
    }


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[1], sys.argv[2], float(sys.argv[3]), int(sys.argv[4]))), flush=True)
    os._exit(0)  # a solver thread may still be overrunning
