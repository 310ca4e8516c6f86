"""Films random realistic desks with the desk data's film.py, and scores Gnomon on such shots."""
import dataclasses
import importlib.util
import json
import random
import sys
from pathlib import Path
from typing import Any, Callable

import numpy as np

from accuracy.pictures import GNOMON, Floats, run

SKIES = ["city", "courtyard", "forest", "interior", "night", "studio", "sunrise", "sunset"]
LAMP_COLOURS = [[1, 0.8, 0.55], [1, 0.9, 0.75], [1, 0.97, 0.92], [0.8, 0.9, 1]]
DESK_COLOURS = [[0.4, 0.27, 0.16], [0.2, 0.11, 0.06], [0.55, 0.45, 0.3], [0.45, 0.44, 0.42], [0.12, 0.12, 0.13], [0.65, 0.64, 0.6]]
NEAR_MM = 800  # Lamps within this distance should be placed.


def hable(light: Floats) -> Floats:
    return (light * (0.15 * light + 0.05) + 0.004) / (light * (0.15 * light + 0.5) + 0.06) - 1 / 15


def knee(light: Floats) -> Floats:
    return np.where(light < 0.5, 1.15 * light, 0.575 + 0.85 * (light - 0.5))


# These families of tone curve are not among the desk data's own, and none is what Gnomon fits.
CURVES: dict[str, Callable[[Floats], Floats]] = {
    "srgb": lambda light: np.where(light < 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055),
    "log": lambda light: np.asarray(np.log1p(12 * light) / np.log1p(12)),
    "hable": lambda light: np.maximum(hable(4 * light) / hable(np.array(4.0)), 0) ** (1 / 2.2),
    "aces": lambda light: np.asarray((light * (2.51 * light + 0.03) / (light * (2.43 * light + 0.59) + 0.14) / 0.804) ** (1 / 2.2)),
    "knee": lambda light: knee(light) ** (1 / 2.0),
}


def random_lamp(dice: random.Random, distance_mm: float, share: float) -> dict[str, Any]:
    azimuth, elevation = dice.uniform(0, 2 * np.pi), np.radians(dice.uniform(28, 68))
    toward = np.cos(azimuth) * np.cos(elevation), np.sin(azimuth) * np.cos(elevation), np.sin(elevation)
    return {"at_mm": [round(distance_mm * each) for each in toward], "radius_mm": round(distance_mm * dice.uniform(0.02, 0.17)),
            "rgb": dice.choice(LAMP_COLOURS), "share": share}


def random_setup(dice: random.Random) -> dict[str, Any]:
    count = dice.choice([0, 1, 1, 1, 2, 2])
    lamps = [random_lamp(dice, dice.uniform(400, 800) if dice.random() < 0.75 else dice.uniform(1000, 2500),
                         dice.uniform(0.6, 1) / count) for _ in range(count)]
    paper, white = dice.uniform(0.74, 0.84) if dice.random() < 0.8 else dice.uniform(0.6, 0.7), dice.uniform(0.75, 0.85)
    blueness, yellowness = dice.uniform(-0.02, 0.05), dice.uniform(0, 0.06)
    return {"sky": dice.choice(SKIES) + ".exr", "sky_turn_deg": dice.randrange(360),
            "sky_share": dice.uniform(0.08, 0.4) if lamps else 1, "lamps": lamps,
            "paper_rgb": [paper, paper, paper + blueness], "ink": dice.uniform(0.035, 0.065), "paper_roughness": dice.uniform(0.6, 0.85),
            "print_scale": dice.choice([1, 1, dice.uniform(0.93, 0.98)]), "curl_mm": dice.uniform(0, 3.5),
            "white_rgb": [white, white - yellowness / 3, white - yellowness], "black": dice.uniform(0.02, 0.045),
            "plastic_roughness": dice.uniform(0.28, 0.55), "probe_at_mm": [dice.uniform(-2, 2), dice.uniform(-2, 2)],
            "probe_turn_deg": dice.uniform(-7, 7), "desk_rgb": dice.choice(DESK_COLOURS), "desk_roughness": dice.uniform(0.12, 0.65),
            "things": [{"shape": "box", "size_mm": [150, 100, 20], "at_mm": [dice.uniform(-150, 300), 270], "rgb": [0.3, 0.1, 0.1]}],
            "view": [dice.uniform(-20, 25), dice.uniform(33, 52), dice.uniform(490, 560)], "focal_px": dice.uniform(950, 1100),
            "stops": dice.uniform(-0.4, 0.2), "samples": 20}


def random_camera(dice: random.Random) -> dict[str, Any]:
    tone = dice.choice(list(CURVES))
    return {"tone": tone, "contrast": 0 if tone == "aces" else dice.uniform(0, 0.4), "local_tone": dice.choice([0, 0, dice.uniform(0.05, 0.2)]),
            "saturation": dice.uniform(0.95, 1.25), "vignette": dice.uniform(0.05, 0.35), "glare": dice.uniform(0.003, 0.03),
            "k1": dice.choice([0, 0.05]), "blur_px": dice.uniform(0.4, 1), "bayer": dice.random() < 0.6, "noise": dice.uniform(1e-4, 1e-3),
            "denoise": dice.uniform(3, 14), "sharpen": dice.uniform(0.3, 1), "jpeg": dice.randint(78, 92)}


def load_film(desk: Path) -> Any:
    """Imports the desk data's film.py, which shares its name with the reference data's."""
    sys.path.insert(0, str(desk.resolve()))
    spec = importlib.util.spec_from_file_location("desk_film", desk / "film.py")
    assert spec and spec.loader
    film: Any = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(film)
    return film


def film_desks(desk: Path, seeds: list[int], keep: Path) -> dict[str, Any]:
    """Each seed's desk is filmed by one of the desk data's cameras, and by a random one. Its render is kept."""
    film = load_film(desk)
    cameras: Any = sys.modules["cameras"]
    encode = cameras.encode
    cameras.encode = lambda light, camera: (encode(CURVES[camera.tone](light), dataclasses.replace(camera, tone="power", gamma=1))
                                            if camera.tone in CURVES else encode(light, camera))
    for seed in seeds:
        dice, renders = random.Random(seed), (keep / f"renders/{seed}").resolve()
        scene = random_setup(dice)
        renders.mkdir(parents=True, exist_ok=True)
        for name, camera in ("a", ["webcam", "laptop", "phone"][seed % 3]), ("b", random_camera(dice)):
            folder, setup = keep / f"{seed}{name}", {**film.DEFAULTS, **scene, "camera": camera}
            folder.mkdir(exist_ok=True)
            (folder / "setup.json").write_text(json.dumps({**scene, "camera": camera}))
            if not (renders / "mask.exr").exists():
                film.render(setup, folder, film.plan(setup), renders)
            film.develop(setup, folder, film.plan(setup), renders)
    return {"shots": 2 * len(seeds)}


def lamp_error(lamp: dict[str, Any], lobes: list[dict[str, Any]]) -> float | None:
    """The distance to the strongest lobe in the lamp's direction, over the lamp's own distance. It is None if that lobe is far."""
    at = np.array(lamp["at_mm"])
    found = [lobe for lobe in lobes if np.dot(lobe["direction"], at) > 0.95 * np.linalg.norm(at)]
    if not found or "position_mm" not in found[0]:
        return None
    return round(float(np.linalg.norm(found[0]["position_mm"] - at) / np.linalg.norm(at)), 3)


def desks(reference: Path, folders: list[Path], calibrated: bool, work: Path) -> dict[str, Any]:
    rows = {}
    for shot in folders:
        run(GNOMON, shot / "scene.json", "--headless", *(["--camera", shot / "camera.yml"] if calibrated else []),
            "--input", shot / "plate.jpg", "--output", work / f"{shot.name}.png", "--log", work / "log.jsonl")
        setup, line = json.loads((shot / "setup.json").read_text()), json.loads((work / "log.jsonl").read_text())
        rows[shot.name] = json.loads(run(reference / "score.py", shot, work / f"{shot.name}.png").stdout) | {
            "scale_error": round(line["sheet"]["scale"] / setup.get("print_scale", 1) - 1, 4),
            "lamp_errors": [lamp_error(lamp, line["light"]["lobes"]) for lamp in setup.get("lamps", [])
                            if np.linalg.norm(lamp["at_mm"]) < NEAR_MM],
            "trust": round(line["light"]["trust"], 2), "advice": line["light"]["advice"]}
    summaries: dict[str, Callable[[list[float]], Any]] = {"mean": np.mean, "median": np.median, "worst": max}
    return rows | {name: {key: round(float(summary([abs(row[key]) for row in rows.values()])), 4)
                          for key in ("object_error", "shadow_error", "scale_error")}
                   for name, summary in summaries.items()}
