"""Films further clips with the desk data's film.py: other hands, moving cameras, a plain desk and a shake."""
import json
import random
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import cv2  # type: ignore[import]
import numpy as np

from accuracy.desks import DESK_COLOURS, LAMP_COLOURS, SKIES, load_film, random_lamp
from accuracy.pictures import Floats

SKINS = [[0.62, 0.42, 0.33], [0.55, 0.33, 0.24], [0.36, 0.2, 0.12], [0.2, 0.1, 0.06], [0.09, 0.05, 0.03]]
GLOVES = [[0.1, 0.25, 0.6], [0.03, 0.03, 0.03], [0.75, 0.75, 0.72]]
MOVING_FRAMES, HELD_FRAMES = 16, 5  # film.py repeats the last frame of a hand so often.
PLAIN_SHARE = 0.25  # The plain desk keeps this much of the wood's contrast.

# A shake turns the camera about each axis by two waves of these frequencies. The shutter is open for half of a frame,
# and takes nine tenths of one to roll down the picture.
SHAKE_HZ = np.array([[2.3, 7.1], [1.9, 6.3], [1.3, 4.7]])
EXPOSURE_S, READOUT_S, SHAKE_FRAMES, SHAKE_ZOOM = 1 / 60, 0.03, 60, 1.12
SHAKES_RAD = {"shake": 0.016, "hard-shake": 0.05}

Setup = dict[str, Any]


def random_hand(seed: int, setup: Setup) -> Setup:
    """Every fourth hand wears a glove, and every third is filmed by a moving camera."""
    dice = random.Random(seed)
    shift = np.array([dice.uniform(-20, 20), dice.uniform(-10, 25), dice.uniform(0, 25)])
    hand = {"skin_rgb": dice.choice(GLOVES if seed % 4 == 0 else SKINS), "turn_deg": dice.uniform(10, 30),
            "wrist_mm": (setup["hand"]["wrist_mm"] + shift).round().tolist()}
    lamp = random_lamp(dice, dice.uniform(600, 1600), dice.uniform(0.4, 0.9)) | {"rgb": dice.choice(LAMP_COLOURS)}
    return {"hand": hand, "sky": dice.choice(SKIES) + ".exr", "sky_turn_deg": dice.randrange(360), "sky_share": dice.uniform(0.2, 0.5),
            "lamps": [lamp], "desk_rgb": dice.choice(DESK_COLOURS), "camera": dice.choice(["webcam", "laptop", "phone"]),
            "moves": seed % 3 == 0, "samples": 8}


def setup_of(name: str, desk: Path) -> Setup:
    hand, pan = (json.loads((desk / f"shots/{shot}/setup.json").read_text()) for shot in ("hand", "pan-away"))
    dark = hand | {"hand": hand["hand"] | {"skin_rgb": SKINS[-1]}}
    if name.isdigit():
        return dict(hand | random_hand(int(name), hand))
    known = {"dark-hand": dark, "moving-hand": hand | {"moves": True, "samples": 8},
             "moving-dark-hand": dark | {"moves": True, "samples": 8},
             "plain": pan | {"objects": [pan["objects"][0] | {"model": str((desk / "../reference/models/still-life.glb").resolve())}]},
             **{shake: hand | {"hand": None, "focal_px": 1100 / SHAKE_ZOOM, "samples": 24} for shake in SHAKES_RAD}}
    if name not in known:
        raise SystemExit(f"{name} is neither a seed nor one of {', '.join(known)}")
    return dict(known[name])


def moving_views(film: Any, setup: Setup) -> list[Setup]:
    """The camera swings by 6 degrees and 25 mm in half a second, while the hand comes in."""
    path, views = np.array(setup["hand"]["wrist_mm"]), []
    for frame, t in enumerate(np.linspace(0, 1, MOVING_FRAMES)):
        view = film.ideal.pose(*(setup["view"] + t ** 1.5 * np.array([-6, 2, -15])), setup["target_mm"] + t ** 1.5 * np.array([25, 0, 0]))
        wrist = {"wrist_mm": (path[-1] + (1 - t) * 2 * (path[0] - path[-1])).tolist()} if frame else {}
        views.append(view | wrist | {"seed": frame})
    return views


def film_moving(film: Any, setup: Setup, folder: Path, renders: Path) -> None:
    """film.py renders the whole model's mask from the first view, so the last view without its hand goes first."""
    views = moving_views(film, setup)
    if not (renders / "mask.exr").exists():
        film.render(setup, folder, [{key: value for key, value in views[-1].items() if key != "wrist_mm"}, *views], renders)
        for frame in range(len(views)):
            (renders / f"{frame + 1}.exr").replace(renders / f"{frame}.exr")
    write_clip = film.write_clip
    with mock.patch.object(film, "write_clip", lambda pictures, path: write_clip(pictures[:-HELD_FRAMES], path)):
        film.develop(setup, folder, views, renders)


def shake_at(time_s: Floats, size_rad: float) -> Floats:
    """Returns the camera's turn as a rotation vector. It sets in during the first half second."""
    waves = np.sin(2 * np.pi * SHAKE_HZ * time_s[..., None, None]) @ (1, 0.25)
    return np.asarray(size_rad * np.clip(2 * time_s, 0, 1)[..., None] * waves)


def shaken(sharp: Floats, focal_px: float, time_s: float, size_rad: float) -> Floats:
    """A camera that only turns sees the same rays, so one wider render gives every row at every moment exactly."""
    height, width = sharp.shape[:2]
    centre, steps = np.array([width - 1, height - 1]) / 2, 12
    rays = np.dstack([(np.dstack([*np.indices((height, width))[::-1]]) - centre) / focal_px, np.ones((height, width))]).astype(np.float32)
    total = np.zeros_like(sharp)
    for moment in (np.arange(steps) + 0.5) / steps - 0.5:
        turns = shake_at(time_s + moment * EXPOSURE_S + (np.arange(height) / height - 0.5) * READOUT_S, size_rad)
        before = rays @ np.array([cv2.Rodrigues(turn)[0] for turn in turns], np.float32)
        pixels = before[..., :2] / before[..., 2:] * focal_px / SHAKE_ZOOM + centre
        total += cv2.remap(sharp, pixels.astype(np.float32), None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    return total / steps


def film_shake(film: Any, setup: Setup, folder: Path, renders: Path, size_rad: float) -> None:
    """The true pose is the one at which the picture's middle row is half exposed."""
    view, focal_px, camera = film.plan(setup)[0], setup["focal_px"] * SHAKE_ZOOM, film.CAMERAS[setup["camera"]]
    sharp, times = film.ideal.read_exr(f"{renders}/0.exr"), np.arange(SHAKE_FRAMES) / 30
    photograph = partial(film.photograph, camera=camera, gain=np.float32(film.ideal.metering(sharp)), focal=focal_px)
    film.write_clip([photograph(shaken(sharp, focal_px, time_s, size_rad), seed=seed) for seed, time_s in enumerate(times)], folder / "clip.mp4")
    film.write_camera(folder / "camera.yml", focal_px, camera.k1)
    poses = [{key: (cv2.Rodrigues(turn)[0] @ view[key]).tolist() for key in ("rotation", "translation_mm")} for turn in shake_at(times, size_rad)]
    (folder / "truth.json").write_text(json.dumps({"frames": poses}))
    (folder / "setup.json").write_text(json.dumps(setup | {"focal_px": focal_px}))
    for still in "plate.jpg", "truth.jpg", "mask.png":
        (folder / still).unlink()


def film_clips(desk: Path, names: list[str], keep: Path) -> dict[str, Any]:
    """Renders are kept, and used again."""
    film = load_film(desk)
    wood = film.desk_texture

    def plain_wood(rgb: list[float]) -> Floats:
        colour = np.array([*rgb[::-1], 1])
        return np.asarray(colour * (wood(rgb) / colour) ** PLAIN_SHARE, np.float32)

    for name in names:
        folder, renders = keep / name, (keep / "renders" / ("shake" if name in SHAKES_RAD else name)).resolve()
        setup = film.DEFAULTS | setup_of(name, desk)
        for made in folder, renders:
            made.mkdir(parents=True, exist_ok=True)
        (folder / "setup.json").write_text(json.dumps(setup))
        if setup.get("moves"):
            film_moving(film, setup, folder, renders)
            continue
        if not (renders / "mask.exr").exists():
            with mock.patch.object(film, "desk_texture", plain_wood if name == "plain" else wood):
                film.render(setup, folder, film.plan(setup), renders)
        film.develop(setup, folder, film.plan(setup), renders)
        if name in SHAKES_RAD:
            film_shake(film, setup, folder, renders, SHAKES_RAD[name])
    return {"clips": len(names)}
