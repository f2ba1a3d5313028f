"""The command line. Its commands, flags and exit statuses are public (docs/command-line.md)."""

from __future__ import annotations

import argparse
import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path

import railplan


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="railplan")
    solve = parser.add_subparsers(dest="command").add_parser("solve")
    solve.add_argument("file")
    solve.add_argument("--json")
    solve.add_argument("--time-limit", type=float, default=20)
    arguments = parser.parse_args(argv)
    case = railplan.read(arguments.file)
    result = railplan.solve(case, arguments.time_limit)
    if arguments.json:
        Path(arguments.json).write_text(json.dumps(railplan.to_json(case, result)), encoding="utf-8")
    print(result.status, result.objective, result.bound, file=sys.stderr)
    return 3 if result.plan is None else 0


def run() -> None:
    os._exit(main())
