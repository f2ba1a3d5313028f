"""Occupancy, capacity and punctuality charts, and the maps."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import plotly.graph_objects as go

from railplan.clock import DAY
from railplan.display import theme
from railplan.display.gantt import Bar, gantt
from railplan.i18n import _
from railplan.line import capacity
from railplan.line.graph import classes
from railplan.line.prayer_report import hall_use
from railplan.line.problem import PRAYERS, Line, Timetable
from railplan.line.report import heading
from railplan.line.simulation import Outcome
from railplan.line.traffic import INSTANT, Use, block_name, block_uses, encounters, station_uses, within_one_day

_ARROWS = {0: "", 1: " ↓", -1: " ↑"}
_MOST_NAMES = 16


def block_gantt(line: Line, timetable: Timetable, section: tuple[int, int]) -> go.Figure:
    rows = [
        (block_name(line, block) + _ARROWS[direction], within_one_day(line, uses))
        for (block, direction), uses in block_uses(line, timetable).items()
        if section[0] <= block < section[1]
    ]
    return _occupancy(line, rows)


def station_gantt(line: Line, timetable: Timetable, section: tuple[int, int]) -> go.Figure:
    rows = []
    for at, uses in station_uses(line, timetable).items():
        if section[0] <= at <= section[1]:
            station = line.stations[at]
            tracks = station_tracks(within_one_day(line, [use for use in uses if not use.is_terminal]))
            limit = f"/{station.tracks}" if station.tracks else ""
            rows += [(f"{station.name} · {number}{limit}", track) for number, track in enumerate(tracks, 1)]
    return _occupancy(line, rows)


def station_tracks(uses: Sequence[Use]) -> list[list[Use]]:
    """Give each train, in time order, the first free track; this needs as few tracks as any way does."""
    tracks: list[list[Use]] = []
    for use in uses:
        if free := next((track for track in tracks if track[-1].end < use.start - INSTANT), None):
            free.append(use)
        else:
            tracks.append([use])
    return tracks


def _occupancy(line: Line, rows: Sequence[tuple[str, Sequence[Use]]]) -> go.Figure:
    bars = [
        Bar(row, use.start, use.end, use.train.name, use.train.train_class, [str(heading(line, use.train.direction))])
        for row, (_name, uses) in enumerate(rows)
        for use in uses
    ]
    chart = gantt([name for name, _uses in rows], bars, classes(line))
    if line.repeats_daily:
        chart.update_xaxes(range=[theme.instant(0), theme.instant(DAY)], tickformat="%H:%M")
    return chart


def capacity_chart(line: Line, timetable: Timetable) -> go.Figure:
    """Along the line; on double track, the busier direction."""
    chart = theme.figure(height=340)
    sections, blocks = capacity.section_occupancy(line, timetable), capacity.block_occupancy(line, timetable)
    for name, found, colour in ((_("Section"), sections, "#B7D6EA"), (_("Block"), blocks, theme.colour(0))):
        busiest = {row.first_block: row for row in sorted(found, key=lambda row: row.share)}.values()
        ends = [(line.stations[row.first_block].km, line.stations[row.last_block + 1].km) for row in busiest]
        chart.add_bar(
            name=name,
            x=[(here + there) / 2 for here, there in ends],
            y=[row.share for row in busiest],
            width=[abs(there - here) * (1 if found is sections else 0.6) for here, there in ends],
            marker={"color": colour, "line": {"color": "white", "width": 1 if found is sections else 0}},
            hovertext=[theme.literal(block_name(line, row.first_block, row.last_block)) for row in busiest],
            hovertemplate="%{hovertext}<br>%{y:.0f}%",
        )
    advised = capacity.advised_share(line, timetable)
    chart.add_hline(advised, line={"color": theme.ALERT, "dash": "dash"}, name=_("Advised limit"), showlegend=True)
    highest = max(100.0, *(row.share for row in sections))
    chart.update_layout(
        barmode="overlay",
        xaxis={"title": _("Km"), "showgrid": False},
        yaxis={"title": _("Capacity used"), "ticksuffix": "%", "range": [0, highest]},
    )
    return chart


def punctuality_chart(outcome: Outcome) -> go.Figure:
    trains = sorted(outcome.trains, key=lambda late: late.punctuality)
    chart = theme.figure(height=300)
    chart.add_bar(
        x=[theme.literal(late.train.name) for late in trains],
        y=[late.punctuality for late in trains],
        hovertemplate="%{x}<br>%{y:.0f}%<extra></extra>",
    )
    chart.update_layout(
        xaxis={"type": "category", "title": _("Train")},
        yaxis={"title": _("Punctuality"), "ticksuffix": "%", "range": [0, 100]},
    )
    return chart


def has_map(line: Line) -> bool:
    return sum(station.position is not None for station in line.stations) >= 2


def line_map(line: Line, timetable: Timetable) -> go.Figure:
    counts = Counter(encounter.station for encounter in encounters(line, timetable))
    details = {at: [_("Meets and overtakings: {count}", count=count)] for at, count in counts.items()}
    return _map(line, _("Meets and overtakings"), dict(counts), details)


def halls_map(line: Line, timetable: Timetable) -> go.Figure:
    use = hall_use(line, timetable)
    details = {at: [f"{_(name)}: {count}" for name, count in zip(PRAYERS, use[at], strict=True)] for at in use}
    return _map(line, _("Prayer halls, sized by their stops"), {at: sum(use[at]) for at in use}, details)


def _map(line: Line, name: str, counts: dict[int, int], details: dict[int, list[str]]) -> go.Figure:
    """The line, with a circle of matching area on each counted station."""
    from railplan.display.maps import base_map

    positions = {at: station.position for at, station in enumerate(line.stations) if station.position}
    chart, projected = base_map(list(positions.values()))
    points = dict(zip(positions, projected, strict=True))

    def add(stations: Sequence[int | None], **style: object) -> None:
        x, y = ([None if at is None else points[at][axis] for at in stations] for axis in (0, 1))
        chart.add_scatter(x=x, y=y, **style)

    def hover(at: int) -> str:
        lines = (line.stations[at].name, _("Km {km}", km=float(line.stations[at].km)), *details.get(at, ()))
        return "<br>".join(map(theme.literal, lines))

    placed = list(points)
    for is_double, label, width in ((False, _("Single track"), 2), (True, _("Double track"), 5)):
        legs = (leg for leg in pairwise(placed) if line.blocks[leg[0]].is_double == is_double)
        if route := [at for leg in legs for at in (*leg, None)]:
            add(route, name=label, mode="lines", line={"color": theme.MUTED, "width": width}, hoverinfo="skip")
    dot = {"size": 5, "color": "white", "line": {"color": theme.INK, "width": 1}}
    add(placed, name=_("Station"), mode="markers", marker=dot, hovertext=list(map(hover, placed)), hoverinfo="text")
    if counted := [at for at in placed if at in counts]:
        most = max(1, *counts.values())
        sizes = [max(8, 28 * (counts[at] / most) ** 0.5) for at in counted]
        add(
            counted,
            name=name,
            mode="markers+text",
            text=[counts[at] or "" for at in counted],
            textfont={"color": "white", "size": 10},
            marker={"size": sizes, "color": theme.colour(2), "opacity": 0.9},
            hovertext=list(map(hover, counted)),
            hoverinfo="text",
        )
    named = _spread_out(points, counts)
    sides = [("top center", "bottom center")[rank % 2] for rank in range(len(named))]
    names = [theme.literal(line.stations[at].name) for at in named]
    # An unseen marker holds each name clear of the circle.
    spacer = {"size": 24, "opacity": 0}
    add(named, mode="markers+text", text=names, textposition=sides, marker=spacer, showlegend=False, hoverinfo="skip")
    chart.update_layout(showlegend=True, legend_itemsizing="constant")
    return chart


def _spread_out(points: dict[int, tuple[float, float]], counts: dict[int, int]) -> list[int]:
    """The stations to name: the ends, then the most used, as far as there is room."""
    ends = (min(points), max(points))
    gap = max(math.dist(points[ends[0]], point) for point in points.values()) / _MOST_NAMES
    named: list[int] = []
    for at in (*ends, *sorted(points, key=lambda at: -counts.get(at, -1))):
        if at not in named and all(math.dist(points[at], points[other]) >= gap for other in named):
            named.append(at)
    return sorted(named)
