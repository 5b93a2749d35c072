"""A diagram of the ST-IPM: the life cycle, what stocks share, and what is counted."""

from matplotlib.axes import Axes

from salmonfc.plots import style

__all__ = ["plot_model_diagram"]

_SHARED, _FISH, _COUNTED = 0.0, 1.0, 2.0  # the places of the three columns
_STAGES = {0: "Spawners $S$", 2: "Smolts $R$", 4: "Run $N$", 6: "Catch $C$ and\nspawners $S$"}
_STEPS = {
    1: ("Stream: $a$, $K$", "The typical\nstock's curve"),
    3: ("Sea: survival $\\lambda$", "Neighbours' good\nand bad years"),
    5: ("Fishery: rate $F$", "Statewide changes\nin fishing"),
}
_DATA = {
    0: "Spawner surveys",
    2: "Smolt traps",
    3: "Coded-wire tags",
    6: "Catch records and\nspawner surveys",
}


def plot_model_diagram(ax: Axes | None = None) -> Axes:
    """One cohort from top to bottom, between what it shares (left) and its data (right)."""
    ax = style.get_axes(ax, height=4.0)
    for y, name in _STAGES.items():
        _box(ax, _FISH, y, name, style.BLUE)
    for y, (name, shared) in _STEPS.items():
        ax.plot([_FISH, _FISH], [y - 0.7, y - 0.2], color=style.INK, lw=1)
        ax.text(_FISH, y, name, ha="center", va="center", size=9)
        _arrow(ax, (_FISH, y + 0.15), (_FISH, y + 0.65), style.INK, "-")
        _box(ax, _SHARED, y, shared, style.GREEN)
        _arrow(ax, (_SHARED + 0.4, y), (_FISH - 0.32, y), style.GREEN, "-")
    for y, name in _DATA.items():
        _box(ax, _COUNTED, y, name, style.ORANGE)
        _arrow(ax, (_FISH + 0.32, y), (_COUNTED - 0.4, y), style.ORANGE, "--")
    columns = {
        _SHARED: "Shared\namong stocks",
        _FISH: "The stock's\ntrue numbers",
        _COUNTED: "Data,\nwith error",
    }
    for x, name in columns.items():
        ax.text(x, -0.9, name, ha="center", va="center", size=9, weight="bold")
    ax.set(xlim=(-0.45, 2.45), ylim=(6.5, -1.3))
    ax.set_axis_off()
    return ax


def _box(ax: Axes, x: float, y: float, text: str, colour: str) -> None:
    box = {"boxstyle": "round,pad=0.4", "facecolor": (colour, 0.15), "edgecolor": colour}
    ax.text(x, y, text, ha="center", va="center", size=9, bbox=box)


def _arrow(
    ax: Axes, start: tuple[float, float], end: tuple[float, float], colour: str, dashes: str
) -> None:
    ax.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": colour, "ls": dashes})
