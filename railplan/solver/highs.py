"""Pyomo models on HiGHS, without Pyomo's solver interfaces, which are slower and hang when threads share them."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from railplan.solver import algebra  # noqa: F401  (it must be the first to load Pyomo)
from railplan.solver.progress import Progress

# isort: split
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

INFINITY = float("inf")
Values = Callable[[Any], float]
"""Gives a Pyomo variable's value in a solution."""
_compiler_lock = threading.Lock()  # the compiler switches the garbage collector off and on


@dataclass(frozen=True)
class Outcome:
    """What HiGHS found out about the model it was given; ``bound`` is infinite where it has no solution."""

    values: Values | None
    objective: float
    bound: float
    is_finished: bool

    @property
    def is_infeasible(self) -> bool:
        return self.bound == INFINITY


class Program:
    """A linear Pyomo model that minimises, handed to HiGHS once and solved any number of times."""

    def __init__(self, model: Any, **options: Any) -> None:
        self.highs = highspy.Highs()
        defaults = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 5e-4}
        for name, value in (defaults | options).items():
            self.highs.setOptionValue(name, value)
        self._columns: dict[int, int] = {}
        self._offset, self._is_mip, self._is_contradictory = 0.0, False, False
        try:
            with _compiler_lock:
                form = LinearStandardFormCompiler().write(
                    model, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=None
                )
        except InfeasibleConstraintException:
            self._is_contradictory = True
            return
        self._pass(form)

    def _pass(self, form: Any) -> None:
        self._columns = {id(variable): column for column, variable in enumerate(form.columns)}
        self._offset = float(form.c_offset[0]) if len(form.c_offset) else 0.0
        if not form.columns:
            return
        bounds = [variable.bounds for variable in form.columns]
        integrality = np.array([variable.is_integer() for variable in form.columns], dtype=np.int32)
        self._is_mip = bool(integrality.any())
        senses = np.array([row.bound_type for row in form.rows])
        sides, matrix = np.asarray(form.rhs, dtype=float), form.A.tocsc()
        self.highs.passModel(
            len(bounds),
            len(sides),
            matrix.nnz,
            int(highspy.MatrixFormat.kColwise),
            int(highspy.ObjSense.kMinimize),
            self._offset,
            form.c.toarray()[0].astype(float) if form.c.shape[0] else np.zeros(len(bounds)),
            np.array([-INFINITY if low is None else low for low, _ in bounds], dtype=float),
            np.array([INFINITY if high is None else high for _, high in bounds], dtype=float),
            np.where(senses <= 0, sides, -INFINITY),
            np.where(senses >= 0, sides, INFINITY),
            matrix.indptr.astype(np.int32),
            matrix.indices.astype(np.int32),
            matrix.data.astype(float),
            integrality,
        )

    def column(self, variable: Any) -> int | None:
        """The variable's column in HiGHS; a fixed or unused variable has none."""
        return self._columns.get(id(variable))

    def set_bounds(self, bounds: Iterable[tuple[Any, float, float]]) -> None:
        """Give variables new (lower, upper) bounds for the next solves."""
        kept = [
            (self._columns[id(variable)], low, high) for variable, low, high in bounds if id(variable) in self._columns
        ]
        if kept:
            columns, lows, highs = np.array(kept, dtype=float).T
            self.highs.changeColsBounds(len(kept), columns.astype(np.int32), lows.copy(), highs.copy())

    def solve(
        self,
        progress: Progress[Any],
        seconds: float = INFINITY,
        start: Iterable[tuple[Any, float]] = (),
        on_solution: Callable[[Values], object] | None = None,
        on_bound: Callable[[float], object] | None = None,
        should_stop: Callable[[], bool] | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> Outcome:
        """Solve for at most ``seconds``, and never past the end of the solve.

        ``start`` may be partial. Once infeasibility is proven, solves go on so that they can explain it.
        """
        if self._is_contradictory:
            return Outcome(None, INFINITY, INFINITY, True)
        if not self._columns:
            return Outcome(self._values(np.empty(0)), self._offset, self._offset, True)
        seconds = min(seconds, progress.remaining)
        if seconds <= 0:
            return Outcome(None, INFINITY, -INFINITY, False)
        highs, deadline = self.highs, time.monotonic() + seconds
        # An LP's clock runs on from one solve to the next; a MIP's starts again.
        limit = seconds if self._is_mip else seconds + highs.getRunTime()
        for name, value in {"time_limit": limit, "random_seed": progress.seed % 2**31, **(options or {})}.items():
            highs.setOptionValue(name, value)
        if known := [
            (self._columns[id(variable)], value) for variable, value in start if id(variable) in self._columns
        ]:
            columns, values = np.array(known, dtype=float).T
            highs.setSolution(len(known), columns.astype(np.int32), values.copy())

        def interrupt(event: Any) -> None:
            if on_bound is not None and abs(event.data_out.mip_dual_bound) < INFINITY:
                on_bound(event.data_out.mip_dual_bound)
            is_late = progress.remaining <= 0 or time.monotonic() > deadline
            event.interrupt(is_late or progress.is_proven or (should_stop is not None and should_stop()))

        def improved(event: Any) -> None:
            if on_solution is not None:
                on_solution(self._values(np.array(event.data_out.mip_solution)))

        if self._is_mip:
            highs.cbMipInterrupt.subscribe(interrupt)
            highs.cbMipImprovingSolution.subscribe(improved)
        try:
            highs.run()
        finally:
            highs.clearCallbacks()
        outcome = self._outcome()
        if on_solution is not None and outcome.values is not None:
            on_solution(outcome.values)
        if on_bound is not None and abs(outcome.bound) < INFINITY:
            on_bound(outcome.bound)
        return outcome

    def _outcome(self) -> Outcome:
        status, info, statuses = self.highs.getModelStatus(), self.highs.getInfo(), highspy.HighsModelStatus
        # Every model here has an objective that is bounded below.
        if status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible):
            return Outcome(None, INFINITY, INFINITY, True)
        is_optimal = status == statuses.kOptimal
        has_solution = info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
        objective = info.objective_function_value if has_solution else INFINITY
        if self._is_mip and status in (statuses.kOptimal, statuses.kTimeLimit, statuses.kInterrupt):
            bound = info.mip_dual_bound if info.mip_dual_bound < INFINITY else -INFINITY
        else:
            bound = objective if is_optimal and has_solution else -INFINITY
        values = self._values(np.array(self.highs.getSolution().col_value)) if has_solution else None
        return Outcome(values, objective, bound, is_optimal)

    def _values(self, solution: np.ndarray) -> Values:
        def value(variable: Any) -> float:
            if (column := self._columns.get(id(variable))) is not None:
                return float(solution[column])
            if variable.fixed:
                return float(variable.value)
            return float(next((bound for bound in variable.bounds if bound is not None), 0.0))

        return value
