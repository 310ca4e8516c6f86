"""Builds the built-in models that need glTF: one that moves, and one of glass."""
import json
import math
import struct
from collections import defaultdict
from typing import Any, Callable, Sequence

from solids import Point, arc, lathe

Json = dict[str, Any]
Weigh = Callable[[Point], tuple[int, float]]  # It returns a joint, and the share of the joint after it.
SMOOTH_COSINE = math.cos(math.radians(40))
ACCESSOR_TYPES = {1: "SCALAR", 3: "VEC3", 4: "VEC4", 16: "MAT4"}


def unit(vector: Sequence[float]) -> Point:
    length = math.hypot(*vector) or 1
    return vector[0] / length, vector[1] / length, vector[2] / length


def newell_normal(polygon: list[Point]) -> Point:
    edges = list(zip(polygon, polygon[1:] + polygon[:1]))
    return unit([sum((a[i] - b[i]) * (a[j] + b[j]) for a, b in edges) for i, j in ((1, 2), (2, 0), (0, 1))])


def shaded(polygons: list[list[Point]]) -> tuple[list[tuple[Point, Point]], list[int]]:
    """Returns corners with their normals, which are smooth except across sharp edges, and triangles."""
    around = defaultdict(list)
    for polygon in polygons:
        for point in polygon:
            around[point].append(newell_normal(polygon))
    corners: dict[tuple[Point, Point], int] = {}
    triangles = []
    for polygon in polygons:
        own, fan = newell_normal(polygon), []
        for point in polygon:
            near = [normal for normal in around[point] if sum(a * b for a, b in zip(normal, own)) > SMOOTH_COSINE]
            fan.append(corners.setdefault((point, unit([sum(axis) for axis in zip(*near)])), len(corners)))
        triangles += [corner for pair in zip(fan[1:], fan[2:]) for corner in (fan[0], *pair)]
    return list(corners), triangles


class Glb:
    """A glTF file with one mesh. It takes millimetres, and stores metres."""

    def __init__(self) -> None:
        self.json: Json = defaultdict(list, asset={"version": "2.0", "generator": "tools/dev/make-models"}, scene=0,
                                      scenes=[{"nodes": [0]}], nodes=[{"mesh": 0}], meshes=[{"primitives": []}])
        self.data = b""

    def add(self, kind: str, item: Json) -> int:
        self.json[kind].append(item)
        return len(self.json[kind]) - 1

    def accessor(self, rows: Sequence[Sequence[float]], code: str = "f") -> int:
        data = b"".join(struct.pack(f"<{len(row)}{code}", *row) for row in rows)
        view = self.add("bufferViews", {"buffer": 0, "byteOffset": len(self.data), "byteLength": len(data)})
        self.data += data + bytes(-len(data) % 4)
        stored = list(zip(*struct.iter_unpack(f"<{len(rows[0])}{code}", data)))
        return self.add("accessors", {"bufferView": view, "componentType": {"f": 5126, "H": 5123}[code], "count": len(rows),
                                      "type": ACCESSOR_TYPES[len(rows[0])], "min": [*map(min, stored)], "max": [*map(max, stored)]})

    def material(self, name: str, colour: Sequence[float], roughness: float = 1, metallic: float = 0, **more: Any) -> int:
        factors = {"baseColorFactor": [*colour, 1][:4], "roughnessFactor": roughness, "metallicFactor": metallic}
        self.json["extensionsUsed"] = sorted({*self.json["extensionsUsed"], *more.get("extensions", {})})
        return self.add("materials", {"name": name, "pbrMetallicRoughness": factors, **more})

    def part(self, polygons: list[list[Point]], material: int, weigh: Weigh | None = None, **more: Any) -> None:
        corners, triangles = shaded(polygons)
        attributes = {"POSITION": self.accessor([[x / 1000 for x in point] for point, _ in corners]),
                      "NORMAL": self.accessor([normal for _, normal in corners])}
        if weigh:
            weights = [weigh(point) for point, _ in corners]
            attributes["JOINTS_0"] = self.accessor([(joint, joint + 1 if share else 0, 0, 0) for joint, share in weights], "H")
            attributes["WEIGHTS_0"] = self.accessor([(1 - share, share, 0, 0) for _, share in weights])
        self.json["meshes"][0]["primitives"].append({"attributes": attributes, "material": material, **more,
                                                     "indices": self.accessor([[corner] for corner in triangles], "H")})

    def packed(self) -> bytes:
        used = {key: value for key, value in self.json.items() if value != []}
        text = json.dumps(used | {"buffers": [{"byteLength": len(self.data)}]}, separators=(",", ":")).encode()
        text += b" " * (-len(text) % 4)
        chunks = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(self.data), b"BIN\0") + self.data
        return struct.pack("<4s2I", b"glTF", 2, 12 + len(chunks)) + chunks


def limb(radius: float, length: float, place: Callable[[Point], Point]) -> list[list[Point]]:
    """A ribbed capsule along +Y, whose points are then moved by `place`."""
    def ribbed(point: Point) -> Point:
        swell = 1 + 0.05 * math.cos(9 * math.atan2(point[2], point[0]))
        return place((point[0] * swell, point[1], point[2] * swell))

    profile = [(0.0, 0.0), *[(radius, length * i / 14) for i in range(14)], *arc(0, length, radius, 0, 90, 5)]
    return [[ribbed(point) for point in polygon] for polygon in lathe(profile)]


def elbow(side: int, height: float) -> Callable[[Point], Point]:
    """Bends a limb so that it leaves the trunk sideways, and then rises."""
    def place(point: Point) -> Point:
        straight, bend = 14, 13
        angle = min(max(point[1] - straight, 0) / bend, math.pi / 2)
        reach = bend + point[0]
        return (side * (min(point[1], straight) + reach * math.sin(angle)),
                height + bend - reach * math.cos(angle) + max(point[1] - straight - bend * math.pi / 2, 0), side * point[2])
    return place


def cactus() -> Glb:
    """A potted cactus, skinned to a chain of joints, which dances to one clip and bows to another."""
    glb, joints, step, base = Glb(), 5, 18, 16

    def weigh(point: Point) -> tuple[int, float]:
        along = min(max((point[1] - base - step / 2) / step, 0), joints - 1)
        return int(along), along % 1

    green = glb.material("cactus", (0.10, 0.33, 0.09), 0.6)
    glb.part(lathe([(0, 0), (19, 0), (24, 24), (26.5, 24), (27, 31), (23.5, 31), (23, 27)]), glb.material("pot", (0.60, 0.22, 0.10)), lambda _: (0, 0))
    glb.part(lathe([(23, 27), (0, 27)]), glb.material("soil", (0.07, 0.045, 0.03)), lambda _: (0, 0))
    glb.part(limb(12, 66, lambda p: (p[0], p[1] + 26, p[2])), green, weigh)
    for side, height in (1, 52), (-1, 63):
        glb.part(limb(7.5, 46, elbow(side, height)), green, lambda p: weigh((0, height + 0.3 * (p[1] - height), 0)))
    glb.json["nodes"][0]["skin"] = 0
    glb.json["scenes"][0]["nodes"].append(1)
    for joint in range(joints):
        glb.add("nodes", {"name": f"joint {joint}", "translation": [0, (step if joint else base) / 1000, 0],
                          **({"children": [joint + 2]} if joint + 1 < joints else {})})
    binds = [(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, -(base + step * joint) / 1000, 0, 1) for joint in range(joints)]
    glb.add("skins", {"joints": list(range(1, joints + 1)), "inverseBindMatrices": glb.accessor(binds)})

    def clip(name: str, seconds: float, turn: Callable[[int, float], Point]) -> None:
        """`turn` gives a joint's rotation vector at a phase, in radians."""
        phases = [2 * math.pi * key / 24 for key in range(25)]
        times = glb.accessor([[seconds * phase / (2 * math.pi)] for phase in phases])
        turns = [[turn(joint, phase) for phase in phases] for joint in range(1, joints)]
        keys = [[[*(x * math.sin(math.hypot(*v) / 2) for x in unit(v)), math.cos(math.hypot(*v) / 2)] for v in row] for row in turns]
        glb.add("animations", {"name": name, "samplers": [{"input": times, "output": glb.accessor(row)} for row in keys],
                               "channels": [{"sampler": i, "target": {"node": i + 2, "path": "rotation"}} for i in range(len(keys))]})

    clip("Dance", 2, lambda joint, phase: (0, 0.16 * math.sin(phase), 0.24 * math.cos(phase + 0.9 - 0.6 * joint)))
    clip("Bow", 3, lambda _, phase: (0.14 * (1 - math.cos(phase)), 0, 0))
    return glb


def perfume() -> Glb:
    """A flask of solid glass with a metal cap, in three variants."""
    glb = Glb()
    tints = {"Amber": (0.95, 0.55, 0.12), "Rose": (0.95, 0.40, 0.55), "Sea": (0.30, 0.78, 0.85)}
    for name, tint in tints.items():
        glb.material("glass", (1, 1, 1), 0.03, extensions={
            "KHR_materials_transmission": {"transmissionFactor": 1},
            "KHR_materials_volume": {"thicknessFactor": 0.028, "attenuationColor": tint, "attenuationDistance": 0.03}})
    glb.json["extensionsUsed"].append("KHR_materials_variants")
    glb.json["extensions"] = {"KHR_materials_variants": {"variants": [{"name": name} for name in tints]}}
    flask = [[(x, y, z * (0.58 if y < 58 else 1)) for x, y, z in polygon]
             for polygon in lathe([(0, 0), *arc(2, 28, 30, -69, 78, 20), (7, 58), (7, 62), (0, 62)])]
    glb.part(flask, 0, extensions={"KHR_materials_variants": {"mappings": [{"material": i, "variants": [i]} for i in range(len(tints))]}})
    glb.part(lathe([(0, 62), (10.5, 62), (11, 63), (11, 79), *arc(9, 80, 2, 0, 90, 3), (0, 82)]), glb.material("cap", (1, 0.77, 0.34), 0.25, 1))
    return glb
