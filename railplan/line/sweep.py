"""How the prayer window changes the timetable: one solve for each window, side by side."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import plotly.graph_objects as go

from railplan.display import theme
from railplan.display.report import Field, Table
from railplan.i18n import N_, Message, _
from railplan.line.prayer_report import prayer_stops
from railplan.line.problem import Line, Timetable
from railplan.line.summary import journeys
from railplan.solver.result import Result, Status

USUAL_WINDOWS = (20.0, 30.0, 40.0, 50.0, 60.0)
_VERDICTS = {
    Status.OPTIMAL: N_("Proven best"),
    Status.FEASIBLE: N_("Best found"),
    Status.INFEASIBLE: N_("No plan is possible"),
    Status.NO_PLAN: N_("No plan was found in time"),
}


@dataclass(frozen=True)
class Trial:
    window: float
    line: Line
    result: Result[Timetable]

    def figures(self) -> tuple[float | None, ...]:
        """Total journey time, delay, prayer stops, and the mean time from call to stop."""
        if self.result.plan is None:
            return (None,) * 4
        trips, stops = journeys(self.line, self.result.plan), prayer_stops(self.line, self.result.plan)
        after_call = fmean(stop.after_call for stop in stops) if stops else None
        return sum(trip.minutes for trip in trips), sum(trip.delay for trip in trips), len(stops), after_call


def sweep_table(trials: Sequence[Trial]) -> Table:
    fields = (
        Field(N_("Prayer window (minutes)"), "number"),
        Field(N_("Total journey time (minutes)"), "number"),
        Field(N_("Delay (weighted minutes)"), "number"),
        Field(N_("Prayer stops"), "integer"),
        Field(N_("From call to stop (minutes)"), "number"),
        Field(N_("Result")),
    )
    rows = [(trial.window, *trial.figures(), Message(_VERDICTS[trial.result.status])) for trial in trials]
    note = Message("Each plan has the least delay found. Delay and total journey time need not fall together.")
    return Table(N_("Prayer windows"), fields, rows, note)


def sweep_chart(trials: Sequence[Trial]) -> go.Figure:
    windows, totals = [trial.window for trial in trials], [trial.figures()[0] for trial in trials]
    chart = theme.figure(height=320)
    chart.add_scatter(
        x=windows,
        y=totals,
        mode="lines+markers+text",
        text=["" if total is None else f"{total:,.0f}" for total in totals],
        textposition="top right",
        cliponaxis=False,
        marker={"size": 9},
        hovertemplate="%{x}: %{y:,.0f}<extra></extra>",
    )
    chart.update_layout(
        margin={"r": 50},
        xaxis={"title": _("Prayer window (minutes)"), "tickvals": windows},
        yaxis={"title": _("Total journey time (minutes)"), "tickformat": ","},
    )
    return chart
