"""Base maps of the Pacific coast of North America. The coastline is from Natural Earth."""

from functools import cache
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from salmonfc.arrays import Floats
from salmonfc.files import DATA_DIR
from salmonfc.formats import COASTLINE
from salmonfc.plots.style import get_axes

__all__ = ["NORTHEAST_PACIFIC", "WESTERN_WASHINGTON", "Extent", "base_map"]

_LAND, _SHORE = "#EDEBE6", "#B5B2AA"


class Extent(NamedTuple):
    """A map's edges in degrees, with west negative. The coast spans 180–112°W and 32–72°N."""

    west: float
    east: float
    south: float
    north: float


NORTHEAST_PACIFIC = Extent(-170, -118, 44, 68)
WESTERN_WASHINGTON = Extent(-125.0, -121.3, 46.0, 49.2)


def base_map(extent: Extent = NORTHEAST_PACIFIC, ax: Axes | None = None) -> Axes:
    """Draw the land, true to shape at the middle latitude. Then plot (longitude, latitude)."""
    ax = get_axes(ax, height=5.5)
    ax.add_collection(
        PolyCollection(_land(), facecolor=_LAND, edgecolor=_SHORE, linewidth=0.4, zorder=0)
    )
    ax.set(xlim=(extent.west, extent.east), ylim=(extent.south, extent.north))
    ax.set_aspect(1 / np.cos(np.radians((extent.south + extent.north) / 2)))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], prune="lower"))
    ax.xaxis.set_major_formatter(lambda degrees, _: f"{-degrees:g}°W")
    ax.yaxis.set_major_formatter(lambda degrees, _: f"{degrees:g}°N")
    ax.grid(False)
    ax.spines[:].set_visible(True)
    return ax


def on_land(places: Floats) -> NDArray[np.bool_]:
    """For each row of longitude and latitude."""
    return np.any([Path(outline).contains_points(places) for outline in _land()], axis=0)


@cache
def _land() -> list[Floats]:
    stored = COASTLINE.read_json(DATA_DIR / "coastline.json")
    return [np.array(outline) for outline in stored["land"]]
