"""Builds simple solids as lists of polygons, in millimetres with +Y up."""
import math

Point = tuple[float, float, float]
SIDES = 36


def lathe(profile: list[tuple[float, float]]) -> list[list[Point]]:
    """Turns (radius, height) points, from the bottom up along the outside, about +Y."""

    def at(point: tuple[float, float], side: int) -> Point:
        angle = 2 * math.pi * (side % SIDES) / SIDES
        return (round(point[0] * math.cos(angle), 2) + 0.0, round(point[1], 2),
                round(-point[0] * math.sin(angle), 2) + 0.0)

    quads = [[at(low, side), at(low, side + 1), at(high, side + 1), at(high, side)]
             for low, high in zip(profile, profile[1:]) for side in range(SIDES)]
    return [list(dict.fromkeys(quad)) for quad in quads]  # a quad on the axis is a triangle


def arc(radius: float, height: float, size: float, start: float, end: float, steps: int) -> list[tuple[float, float]]:
    angles = [math.radians(start + (end - start) * i / steps) for i in range(steps + 1)]
    return [(radius + size * math.cos(angle), height + size * math.sin(angle)) for angle in angles]


def box(low: Point, high: Point) -> list[list[Point]]:
    corners = [(x, y, z) for x in (low[0], high[0]) for y in (low[1], high[1]) for z in (low[2], high[2])]
    faces = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
    return [[corners[i] for i in face] for face in faces]
