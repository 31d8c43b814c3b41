"""Draws energy against ramp time on logarithmic axes, as a small SVG."""

import math

WIDTH, HEIGHT = 640, 400
LEFT, RIGHT, TOP, BOTTOM = 62, 530, 16, 356
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#882255", "#332288"]
LABEL_SPACING = 14

# Ramp in seconds, energy in joules, and whether the outputs were right.
Point = tuple[float, float, bool]


def si(value: float, unit: str) -> str:
    """Three digits and a prefix, such as `12.5 ns`."""
    for prefix, scale in [("", 1), ("m", 1e3), ("µ", 1e6), ("n", 1e9), ("p", 1e12), ("f", 1e15), ("a", 1e18)]:
        if value * scale >= 0.9995:
            return f"{value * scale:.3g} {prefix}{unit}"
    return f"{value:.3g} {unit}"


def decades(values: list[float]) -> range:
    logs = [round(math.log10(value), 6) for value in values]
    return range(math.floor(min(logs)), math.ceil(max(logs)) + 1)


def place(value: float, axis: range, start: int, end: int) -> int:
    return round(start + (end - start) * (math.log10(value) - axis[0]) / (len(axis) - 1))


def draw(curves: dict[str, list[Point]], cmos_j: float) -> str:
    points = [point for curve in curves.values() for point in curve]
    ramps = decades([ramp for ramp, _, _ in points])
    energies = decades([cmos_j, *(energy for _, energy, _ in points)])

    def x(ramp_s: float) -> int:
        return place(ramp_s, ramps, LEFT, RIGHT)

    def y(energy_j: float) -> int:
        return place(energy_j, energies, BOTTOM, TOP)

    parts = [f'<rect width="{WIDTH}" height="{HEIGHT}" fill="#fff"/>']
    for ramp in (10.0**power for power in ramps):
        parts.append(f'<path d="M{x(ramp)} {TOP}V{BOTTOM}" stroke="#ddd"/>')
        parts.append(f'<text x="{x(ramp)}" y="{BOTTOM + 17}" text-anchor="middle">{si(ramp, "s")}</text>')
    for energy in (10.0**power for power in energies):
        parts.append(f'<path d="M{LEFT} {y(energy)}H{RIGHT}" stroke="#ddd"/>')
        parts.append(f'<text x="{LEFT - 6}" y="{y(energy) + 4}" text-anchor="end">{si(energy, "J")}</text>')
    caption = "Energy per vector against ramp time. Hollow points have wrong outputs."
    parts.append(f'<text x="{(LEFT + RIGHT) // 2}" y="{HEIGHT - 7}" text-anchor="middle">{caption}</text>')
    parts.append(f'<path d="M{LEFT} {y(cmos_j)}H{RIGHT}" stroke="#000" stroke-dasharray="6 4"/>')

    labels = [(y(cmos_j), "static CMOS", "#000")]
    for (name, curve), colour in zip(curves.items(), COLOURS, strict=False):
        line = " ".join(f"{x(ramp)},{y(energy)}" for ramp, energy, right in curve if right)
        parts.append(f'<g stroke="{colour}" stroke-width="2"><polyline points="{line}" fill="none"/>')
        for ramp, energy, right in curve:
            parts.append(f'<circle cx="{x(ramp)}" cy="{y(energy)}" r="3" fill="{colour if right else "#fff"}"/>')
        parts.append("</g>")
        labels += [(y(energy), name, colour) for _, energy, _ in curve[-1:]]
    taken = -LABEL_SPACING
    for height, name, colour in sorted(labels):
        taken = max(height, taken + LABEL_SPACING)
        parts.append(f'<text x="{RIGHT + 10}" y="{taken + 4}" fill="{colour}">{name}</text>')

    size = f'width="{WIDTH}" height="{HEIGHT}" viewBox="0 0 {WIDTH} {HEIGHT}"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">'
    return "\n".join([opening, *parts, "</svg>\n"])
