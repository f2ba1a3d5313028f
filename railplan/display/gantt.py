"""Occupancy charts: who holds which track, hump or engine, and when."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import plotly.graph_objects as go

from railplan.clock import clock
from railplan.display import theme


@dataclass(frozen=True)
class Bar:
    """Its texts are plain and already translated; the chart escapes them."""

    row: int
    start: float
    end: float
    label: str
    series: str
    details: Sequence[str] = ()


def gantt(rows: Sequence[str], bars: Sequence[Bar], series_order: Sequence[str] = ()) -> go.Figure:
    """One line for each of ``rows``, top down, and one colour for each series."""
    chart = theme.figure(height=max(220, 110 + 26 * len(rows)))
    start = min((bar.start for bar in bars), default=0.0)
    end = max((bar.end for bar in bars), default=60.0)
    by_series: dict[str, list[Bar]] = defaultdict(list, {name: [] for name in series_order})
    for bar in bars:
        by_series[bar.series].append(bar)
    for index, (series, members) in enumerate(by_series.items()):
        chart.add_bar(
            name=theme.literal(series),
            orientation="h",
            y=[bar.row for bar in members],
            base=[theme.instant(bar.start) for bar in members],
            # A train that only passes still needs a visible mark.
            x=[max(bar.end - bar.start, 1.0) * 60_000 for bar in members],
            text=[theme.literal(bar.label) for bar in members],
            hovertext=[_hover(bar, rows[bar.row]) for bar in members],
            hoverinfo="text",
            textposition="inside",
            textangle=0,
            textfont={"size": 10},
            insidetextanchor="middle",
            width=0.75,
            marker={"color": theme.colour(index), "line": {"color": "white", "width": 0.3}},
        )
    pad = max(5.0, (end - start) / 100)
    chart.update_layout(
        barmode="overlay",
        showlegend=True,
        uniformtext={"minsize": 9, "mode": "hide"},
        xaxis=theme.clock_axis(start - pad, end + pad),
        yaxis={
            "tickvals": list(range(len(rows))),
            "ticktext": [theme.literal(row) for row in rows],
            "range": [len(rows) - 0.5, -0.5],
        },
    )
    return chart


def _hover(bar: Bar, row: str) -> str:
    lines = (bar.label, row, f"{clock(bar.start)} – {clock(bar.end)}", *bar.details)
    return "<br>".join(map(theme.literal, lines))
