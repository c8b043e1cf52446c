"""A contour for a paper: VTK draws the model, and matplotlib sets the labels and the legend as real type."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyvista
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from fepost.arrays import Array, Floats
from fepost.errors import InputError
from fepost.report import legend
from fepost.report.camera import Frame, View, Viewpoints, fit
from fepost.report.layers import Layer, choose_layer, layer_of
from fepost.report.opengl import opengl
from fepost.report.scene import Scene
from fepost.report.skin import skin_of
from fepost.report.values import hotspots_of, require_coordinates, value_text
from fepost.report.view_choice import requested_view
from fepost.report.wording import node_name
from fepost.results.hotspots import HotSpot
from fepost.results.result import Result

WIDTH, HEIGHT = 7.2, 3.3  # inches: the width of a journal's page, and the height above the legend
CLOSE_UP_WIDTH = 2.6
LABEL_BOX = {"boxstyle": "round,pad=0.25", "facecolor": "white", "edgecolor": legend.INK, "linewidth": 0.6}


@dataclass(frozen=True, kw_only=True)
class ContourOptions:
    field: str | None = None
    criterion: str | None = None
    hotspot: int | None = None  # the rank of the one to look at; None is the worst
    close_up: bool | None = None  # None puts it beside the whole model
    section: str = "auto"
    camera: str | None = None
    limits: tuple[float, float] | None = None
    element_edges: bool = False
    labels: int = 5
    dpi: int = 200


@dataclass(frozen=True, eq=False)
class Panel:
    """A rectangle of the figure, in inches, and what it looks at."""

    left: float
    width: float
    height: float
    frame: Frame
    is_close_up: bool

    def place(self, point: Floats, view: View) -> Floats:
        """Inches from the panel's centre."""
        return view.axes[:2] @ (point - self.frame.centre) * self.height / 2 / self.frame.half_height


def contour_figure(result: Result, options: ContourOptions) -> Figure:
    require_coordinates(result)
    name, criterion = choose_layer(result, options.field, options.criterion)
    layer = layer_of(result, name, options.limits)
    spots = hotspots_of(result, criterion)
    target = _target(spots, options)
    points = result.mesh.points
    skin = skin_of(result.mesh)
    viewpoints = Viewpoints(skin)
    view = requested_view(viewpoints, skin, target and points[target.index], options.camera, options.section)

    shown = skin.points if view.cut is None else skin.points[~view.cut.removes(skin.points)]
    panels = []
    if not (options.close_up and target):
        width = WIDTH - CLOSE_UP_WIDTH - 0.2 if target and options.close_up is None else WIDTH
        panels.append(Panel(0, width, HEIGHT, fit(shown, view, width / HEIGHT, 1.14), False))
    if target and options.close_up is not False:
        width, height = (CLOSE_UP_WIDTH, HEIGHT - 0.5) if panels else (WIDTH - 0.3, HEIGHT - 0.3)
        frame = viewpoints.close_up(points[target.index], target.extent)
        panels.append(Panel(WIDTH - width - 0.15, width, height, frame, True))

    figure = Figure(figsize=(WIDTH, HEIGHT + legend.HEIGHT), dpi=options.dpi)
    legend.draw_legend(figure.add_axes(_box(0, 0, WIDTH, legend.HEIGHT)), layer, WIDTH)
    labelled = [spot for spot in spots if options.labels and (spot.rank <= options.labels or spot is target)]
    with opengl():
        plotter = pyvista.Plotter(off_screen=True)
        try:
            plotter.disable_anti_aliasing()
            scene = Scene(plotter, result.mesh, skin)
            pixels = min(2 * options.dpi, 560)  # an inch: twice what is needed, to smooth the edges when scaled down
            for panel in panels:
                scene.show(layer, view.cut, element_edges=options.element_edges, line_width=pixels / 160)
                axes = _show_image(figure, panel, _rendered(plotter, scene, view, panel, pixels))
                _label(axes, panel, view, viewpoints, result, layer, labelled, target, panel is panels[-1])
                if panel is panels[0]:
                    _draw_triad(axes, panel, view)
                    _outline_close_up(axes, panels, view)
        finally:
            plotter.close()
    return figure


def _target(spots: Sequence[HotSpot], options: ContourOptions) -> HotSpot | None:
    if options.hotspot is None and not options.close_up:
        return spots[0] if spots else None
    if not 1 <= (options.hotspot or 1) <= len(spots):
        choices = f"Choose from 1 to {len(spots)}." if spots else "This criterion has none."
        raise InputError(f"There is no hot spot {options.hotspot or 1} to look at. {choices}")
    return spots[(options.hotspot or 1) - 1]


def _rendered(plotter: pyvista.Plotter, scene: Scene, view: View, panel: Panel, pixels: int) -> Array:
    plotter.window_size = [round(panel.width * pixels), round(panel.height * pixels)]
    scene.look(view, panel.frame)
    plotter.render()
    return np.array(plotter.screenshot(return_img=True))


def _box(left: float, bottom: float, width: float, height: float) -> tuple[float, float, float, float]:
    total = HEIGHT + legend.HEIGHT
    return left / WIDTH, bottom / total, width / WIDTH, height / total


def _show_image(figure: Figure, panel: Panel, image: Array) -> Axes:
    axes = figure.add_axes(_box(panel.left, legend.HEIGHT + (HEIGHT - panel.height) / 2, panel.width, panel.height))
    across, up = panel.width / 2, panel.height / 2
    axes.imshow(image, extent=(-across, across, -up, up))
    axes.set(xticks=[], yticks=[], xlim=(-across, across), ylim=(-up, up), frame_on=panel.is_close_up)
    return axes


def _label(
    axes: Axes,
    panel: Panel,
    view: View,
    viewpoints: Viewpoints,
    result: Result,
    layer: Layer,
    spots: Sequence[HotSpot],
    target: HotSpot | None,
    with_node: bool,
) -> None:
    """A label with a leader for each hot spot. One that lies behind something has a dashed leader."""
    corner = np.array([panel.width, panel.height]) / 2
    anchors = [panel.place(result.mesh.points[spot.index], view) for spot in spots]
    taken = [(anchor, np.array([0.12, 0.12])) for anchor in anchors]
    for spot, anchor in sorted(zip(spots, anchors, strict=True), key=lambda pair: pair[0] is not target):
        position = result.mesh.points[spot.index]
        is_seen = viewpoints.sees(position, view)
        is_gone = view.cut is not None and view.cut.removes(position)
        if (np.abs(anchor) > corner).any() or is_gone or (panel.is_close_up and not is_seen and spot is not target):
            continue
        lines = [f"#{spot.rank}  {value_text(result, layer.name, layer.quantity, spot.index)}"]
        if spot is target and with_node:
            lines.append(f"node {node_name(spot.node, spot.instance)}" + (f", {spot.side}" if spot.side else ""))
        if not is_seen:
            lines[0] += ", hidden"
        half_size = np.array([0.033 * max(map(len, lines)) + 0.07, 0.065 * len(lines) + 0.06])
        centre = _free_place(anchor, half_size, corner, taken)
        taken.append((centre, half_size))
        leader = {"arrowstyle": "-", "lw": 0.7, "color": legend.INK, "shrinkB": 2.5, "ls": "-" if is_seen else "--"}
        text = {"fontsize": 7.5, "ha": "center", "va": "center", "parse_math": False, "bbox": LABEL_BOX}
        axes.annotate("\n".join(lines), tuple(anchor), tuple(centre), arrowprops=leader, **text)  # type: ignore[arg-type]
        axes.plot(*anchor, "o", markersize=4, fillstyle="none", color="white" if is_seen else legend.INK, mew=0.8)


def _free_place(anchor: Floats, half_size: Floats, corner: Floats, taken: list[tuple[Floats, Floats]]) -> Floats:
    """Near the anchor, inside the panel, off the other labels, and towards the top or bottom, where there is room."""
    angle, reach = np.meshgrid(np.radians(np.arange(15, 375, 15)), [0.7, 0.95, 1.25, 1.6])
    offsets = np.column_stack([(reach * np.cos(angle)).ravel(), (reach * np.sin(angle)).ravel()])
    places = np.clip(anchor + offsets, half_size + 0.04 - corner, corner - half_size - 0.04)
    overlaps = sum((np.abs(places - centre) < half_size + size).all(axis=1) for centre, size in taken)
    cost = 10 * overlaps + 0.7 * np.linalg.norm(places - anchor, axis=1) - np.abs(places[:, 1]) - 0.02 * places[:, 1]
    return places[np.argmin(cost)]


def _outline_close_up(axes: Axes, panels: Sequence[Panel], view: View) -> None:
    if len(panels) == 2:
        whole, near = panels
        size = np.array([near.width / near.height, 1]) * whole.height * near.frame.half_height / whole.frame.half_height
        start = whole.place(near.frame.centre, view) - size / 2
        axes.add_patch(Rectangle(tuple(start), *size, fill=False, edgecolor=legend.INK, linewidth=0.6))


def _draw_triad(axes: Axes, panel: Panel, view: View) -> None:
    origin = 0.38 - np.array([panel.width, panel.height]) / 2
    for letter, direction in zip("xyz", view.axes[:2].T, strict=True):
        if (length := np.linalg.norm(direction)) > 0.15:
            axes.plot(*np.column_stack([origin, origin + 0.22 * direction]), color="#555555", linewidth=0.8)
            axes.text(*(origin + (0.22 + 0.07 / length) * direction), letter, fontsize=7, ha="center", va="center")
