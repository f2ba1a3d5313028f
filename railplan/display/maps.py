"""Maps that need no internet: country outlines, projected and drawn as plain shapes."""

from __future__ import annotations

import gzip
from collections.abc import Sequence
from functools import cache, lru_cache

import geopandas
import numpy as np
import plotly.graph_objects as go
import shapely

from railplan.display import theme
from railplan.paths import DATA

Point = tuple[float, float]
SEA, LAND, BORDER = "#E6EFF6", "#FAF9F5", "#B9C0C9"
_DEGREES = "EPSG:4326"
_LEAST_SPAN = 20.0  # km, so that a single place still has a frame
_FAR_SIDE = 9_800.0  # km on the map; a country wholly beyond it may wrap round the projection's rim


def base_map(positions: Sequence[Point]) -> tuple[go.Figure, list[Point]]:
    """A map framed on these (latitude, longitude) positions, and their (x, y) on it, in kilometres."""
    points, outline = _projected(tuple((latitude, longitude) for latitude, longitude in positions))
    low, high = points.min(axis=0), points.max(axis=0)
    margin = 0.05 * _span(points)
    figure = theme.figure(height=720 if high[1] - low[1] > 0.6 * (high[0] - low[0]) else 560)
    figure.add_scatter(
        x=outline[:, 0],
        y=outline[:, 1],
        mode="lines",
        fill="toself",
        fillcolor=LAND,
        line={"color": BORDER, "width": 1},
        hoverinfo="skip",
        showlegend=False,
    )
    figure.update_layout(
        plot_bgcolor=SEA,
        dragmode="pan",
        xaxis={"visible": False, "range": [low[0] - margin, high[0] + margin]},
        yaxis={"visible": False, "range": [low[1] - margin, high[1] + margin], "scaleanchor": "x"},
    )
    return figure, [(x, y) for x, y in points.tolist()]


@cache
def _land() -> geopandas.GeoSeries:
    countries = geopandas.read_file(gzip.decompress((DATA / "maps" / "countries.topojson.gz").read_bytes()))
    return countries.geometry.explode().set_crs(_DEGREES)


@lru_cache(maxsize=16)
def _projected(positions: tuple[Point, ...]) -> tuple[np.ndarray, np.ndarray]:
    """The positions and the outlines around them, in an equal-area projection centred on the positions."""
    latitudes, longitudes = np.array(positions, dtype=float).T
    # The mean direction, unlike the mean longitude, is right on both sides of the date line.
    meridian = np.angle(np.exp(1j * np.radians(longitudes)).mean(), deg=True)
    projection = f"+proj=laea +lat_0={latitudes.mean():.4f} +lon_0={meridian:.4f} +datum=WGS84 +units=km"
    places = geopandas.GeoSeries.from_xy(longitudes, latitudes, crs=_DEGREES).to_crs(projection)
    points = places.get_coordinates().to_numpy()

    land = _land().to_crs(projection)
    land = land[np.isfinite(land.bounds).all(axis=1).to_numpy()]
    land = land[(land.exterior.distance(shapely.Point(0, 0)) < _FAR_SIDE).to_numpy()]
    span = _span(points)
    reach = max(2.5 * span, 500.0)
    frame = shapely.box(*(points.min(axis=0) - reach), *(points.max(axis=0) + reach))
    shown = land[land.intersects(frame).to_numpy()].make_valid().intersection(frame).simplify(span / 1500).explode()
    pen_up = np.full((1, 2), np.nan)
    rings = [shapely.get_coordinates(part.exterior) for part in shown if part.area > (span / 300) ** 2]
    return points, np.vstack([pen_up, *(piece for ring in rings for piece in (ring, pen_up))]).astype(np.float32)


def _span(points: np.ndarray) -> float:
    return max(float(np.ptp(points, axis=0).max()), _LEAST_SPAN)
