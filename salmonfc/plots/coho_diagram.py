"""A diagram of the ST-IPM: the life cycle, what stocks share, and what is counted."""

from matplotlib.axes import Axes

from salmonfc.plots import style

__all__ = ["plot_model_diagram"]

_SHARED, _FISH, _COUNTED = 2.0, 1.0, 0.0  # the heights of the three rows
_STAGES = {0: "Spawners\n$S$", 2: "Smolts\n$R$", 4: "Return\n$N$", 6: "Spawners\nand catch"}
_STEPS = {
    1: ("Fresh water\n(two years)", "The typical stock's\ncurve"),
    3: ("Marine\nsurvival $\\lambda$", "Neighbours' good\nand bad years"),
    5: ("Harvest\nrate $F$", "The coast's changes\nin fishing"),
}
_DATA = {
    0: "Spawner\nsurveys",
    2: "Smolt\ntraps",
    3: "Coded-\nwire tags",
    6: "Surveys and\ncatch records",
}


def plot_model_diagram(ax: Axes | None = None) -> Axes:
    """One cohort from left to right, between what it shares (above) and its data (below)."""
    ax = style.get_axes(ax, height=3.3)
    for x, name in _STAGES.items():
        _box(ax, x, _FISH, name, style.BLUE)
    for x, (name, shared) in _STEPS.items():
        _arrow(ax, (x - 0.5, _FISH), (x + 0.5, _FISH), style.INK, "-")
        ax.text(x, _FISH + 0.08, name, ha="center", va="bottom", size=8.5)
        _box(ax, x, _SHARED, shared, style.GREEN)
        _arrow(ax, (x, _SHARED - 0.23), (x, _FISH + 0.42), style.GREEN, "-")
    for x, name in _DATA.items():
        _box(ax, x, _COUNTED, name, style.ORANGE)
        _arrow(ax, (x, _FISH - (0.25 if x in _STAGES else 0.05)), (x, 0.25), style.ORANGE, "--")
    rows = {
        _SHARED: "Shared\namong stocks",
        _FISH: "The true\nnumbers",
        _COUNTED: "Data,\nwith error",
    }
    for y, name in rows.items():
        ax.text(-0.75, y, name, ha="right", va="center", size=9, weight="bold")
    ax.set(xlim=(-1.9, 6.7), ylim=(-0.35, 2.35))
    ax.set_axis_off()
    return ax


def _box(ax: Axes, x: float, y: float, text: str, colour: str) -> None:
    box = {"boxstyle": "round,pad=0.4", "facecolor": (colour, 0.15), "edgecolor": colour}
    ax.text(x, y, text, ha="center", va="center", size=9, bbox=box)


def _arrow(
    ax: Axes, start: tuple[float, float], end: tuple[float, float], colour: str, dashes: str
) -> None:
    ax.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": colour, "ls": dashes})
