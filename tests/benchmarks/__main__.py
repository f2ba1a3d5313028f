"""Set railplan beside a baseline: `python -m tests.benchmarks [WORD...]`. Prints Markdown tables.

Every solve has a process of its own, and they run one after another, so use an idle machine.
"""

import argparse
import json
import statistics
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import psutil

from tests.benchmarks.line import PAPER_SIZES, TECHNIQUES
from tests.benchmarks.trial import FAMILIES

LOADING = 60  # seconds that a trial may take beyond its limit, to make its instance and load its code


def trial(case, method, seconds, seed):
    """One solve's figures, and the most memory that its process held."""
    command = [sys.executable, "-m", "tests.benchmarks.trial", case, method, str(seconds), str(seed)]
    process, peak = psutil.Popen(command, stdout=subprocess.PIPE, text=True), 0
    for _ in range(int((seconds + LOADING) / 0.05)):
        try:
            peak = max(peak, process.memory_info().rss)
            process.wait(0.05)
            break
        except psutil.TimeoutExpired:
            continue
        except psutil.NoSuchProcess:
            break
    else:
        process.kill()
    output = process.stdout.read()
    if not output:
        raise SystemExit(f"{case} gave no answer with {method}")
    return json.loads(output) | {"memory": peak / 2**20}


def figure(value):
    return "none" if value is None else f"{value:,.0f}"


def median(trials, key):
    values = [run[key] for run in trials if run[key] is not None]
    return statistics.median(values) if 2 * len(values) > len(trials) else None


def cells(trials):
    found = [run["cost"] for run in trials if run["cost"] is not None]
    cost, first = figure(median(trials, "cost")), median(trials, "first")
    if found and figure(min(found)) != figure(max(found)):
        cost += f" ({figure(min(found))}–{figure(max(found))})"
    is_proven = all(run["status"] == "optimal" for run in trials)
    bound = f"optimal in {median(trials, 'seconds'):.1f} s" if is_proven else figure(median(trials, "bound"))
    return [cost, bound, "none" if first is None else f"{first:.1f}", figure(max(run["memory"] for run in trials))]


def row(*values):
    print("| " + " | ".join(map(str, values)) + " |", flush=True)


def header(*titles):
    row(*titles)
    row(*["---"] * len(titles))


def compare(cases, options):
    header("Case", "Limit, s", "Method", "Objective", "Bound", "First plan, s", "Memory, MB")
    for case in cases:
        seconds = options.seconds * (3 if case.endswith("tenfold") else 1)
        for method in ("railplan",) if options.no_baseline else ("railplan", "baseline"):
            trials = [trial(case, method, seconds, seed) for seed in range(options.seeds)]
            row(*((Path(case).stem, f"{seconds:g}") if method == "railplan" else ("", "")), method, *cells(trials))


def techniques(cases, options):
    header("Size", *(name if at == 0 else f"+ {name}" for at, name in enumerate(TECHNIQUES)))
    for case in cases:
        results = []
        for name in TECHNIQUES:
            run = trial(case, name, options.seconds, 0)
            proof = f"optimal in {run['seconds']:.1f} s" if run["status"] == "optimal" else f"≥ {figure(run['bound'])}"
            results.append(f"{figure(run['cost'])}, {proof}")
        row(case.removeprefix("single-track-"), *results)


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
    parser.add_argument("words", nargs="*", help="only the cases whose names hold one of these")
    parser.add_argument("--folder", type=Path, help="solve this folder's workbooks instead of the generated instances")
    parser.add_argument(
        "--seconds", type=float, default=10, help="the time limit; tenfold cases get three times as long"
    )
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--no-baseline", action="store_true")
    parser.add_argument("--no-techniques", action="store_true", help="leave out the single-track paper's techniques")
    options = parser.parse_args()
    if options.folder:
        cases = [str(path) for path in sorted(options.folder.glob("*.xlsx"))]
    else:
        families = dict.fromkeys(FAMILIES.values())
        cases = [name for family in families for name in import_module(f"tests.benchmarks.{family}").instances()]
    cases = [case for case in cases if any(word in Path(case).stem for word in options.words or [""])]
    subprocess.run([sys.executable, "-m", "railplan", "prepare"], check=True)
    compare(cases, options)
    sizes = [case for case in ("single-track-{}x{}x{}".format(*size) for size in PAPER_SIZES) if case in cases]
    if sizes and not options.no_techniques:
        print()
        techniques(sizes, options)


if __name__ == "__main__":
    main()
