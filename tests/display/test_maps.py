import math

import numpy as np
import pytest
import shapely

from railplan.display.maps import base_map


def is_on_land(figure, point):
    outline = np.column_stack([figure.data[0].x, figure.data[0].y])
    rings = (ring[1:] for ring in np.split(outline, np.flatnonzero(np.isnan(outline[:, 0]))))
    return any(shapely.Polygon(ring).contains(shapely.Point(point)) for ring in rings if len(ring))


def test_distances_on_the_map_are_kilometres_and_north_is_up():
    _, (tehran, mashhad) = base_map([(35.657, 51.397), (36.305, 59.625)])
    assert math.dist(tehran, mashhad) == pytest.approx(744, rel=0.01)
    assert mashhad[0] > tehran[0] and mashhad[1] > tehran[1]


@pytest.mark.parametrize(
    ("land", "sea"),
    [((35.7, 51.4), (39, 51)), ((-34, -62), (-40, -50)), ((67, 179), (60, -178)), ((40, -4), (45, -8))],
    ids=["Iran", "Argentina", "date line", "opposite New Zealand"],
)
def test_land_and_sea_are_told_apart_anywhere(land, sea):
    figure, points = base_map([land, sea])
    assert [is_on_land(figure, point) for point in points] == [True, False]
    assert math.dist(*points) < 1500


def test_one_place_in_mid_ocean_has_a_frame():
    figure, [(x, _)] = base_map([(-45, -130)])
    assert figure.layout.xaxis.range[0] < x < figure.layout.xaxis.range[1]
