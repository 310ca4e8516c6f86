"""The light from faces, on portraits of a scanned head that Cycles renders. The metrics are the thesis's, of section 5.5.1."""
import json
import time
from functools import cache
from pathlib import Path
from typing import Any, Sequence

import cv2  # type: ignore[import]
import numpy as np

from accuracy.pictures import ENV, GNOMON, ROOT, Floats, coded, degrees_between, directions_of, read_map, run, turned

TONES = {"light": (0.62, 0.42, 0.33), "medium": (0.42, 0.25, 0.16), "brown": (0.22, 0.12, 0.07), "dark": (0.09, 0.05, 0.035)}
MODELS = "sun-sky", "autoencoder", "sh9", "sh25"
SIZE, FIELD_M, SAMPLES = (256, 320), 0.42, 24
SUN_RADIUS_DEG = 6.5
SUNNY_SHARE = 0.2  # of the light above the horizon, within that radius
SUN_AZIMUTHS = (-70, -35), (-35, 0), (0, 35), (35, 70), (90, 270)  # from the way that the face points

Portrait = dict[str, Any]


def sun_of(sky: Floats) -> tuple[Floats, Floats, float]:
    """The brightest direction above the horizon, the mask of the region around it, and that region's share."""
    toward, polar = directions_of(sky)
    brightness = sky.mean(2) * (polar < np.pi / 2)
    peak = toward.reshape(-1, 3)[brightness.argmax()]
    region, power = toward @ peak > np.cos(np.radians(SUN_RADIUS_DEG)), brightness * np.sin(polar)
    return peak, region, float(power[region].sum() / power.sum())


def plan(skies: list[Path], every_tone: bool) -> list[Portrait]:
    """A sunny sky is turned five ways, and another two. The camera's distance and the head's pose are random."""
    random, portraits = np.random.default_rng(1), []
    for sky in skies:
        sun, _, share = sun_of(read_map(sky))
        for number, (low, high) in enumerate(SUN_AZIMUTHS if share > SUNNY_SHARE else [(-90, 90), (90, 270)]):
            pose, azimuth = random.uniform((-10, -8, -25), (10, 8, 25)), random.uniform(low, high)
            shot = {"sky": str(sky), "turn": pose[2] - 90 + azimuth - np.degrees(np.arctan2(sun[1], sun[0])),
                    "sunny": share > SUNNY_SHARE, "in_front": azimuth < 90, "pitch_roll_yaw_deg": pose.tolist(),
                    "camera_m": random.uniform((-0.03, -1.8, -0.03), (0.03, -0.5, 0)).tolist()}
            tones = list(TONES) if every_tone else [str(random.choice(list(TONES)))]
            portraits += [{**shot, "tone": tone, "name": f"{sky.stem}-{number}-{tone}"} for tone in tones]
    return portraits


def develop(light: Floats, sky: Floats, path: Path) -> Floats:
    """A camera with centre-weighted metering, half of a grey world's white balance, noise and JPEG. Returns its gains."""
    cast = (sky * np.sin(directions_of(sky)[1])[..., None]).mean((0, 1))
    gains = (cast.mean() / cast) ** 0.5
    metered = np.minimum(light * gains, np.percentile(light, 99))
    gains *= 0.2 / (0.25 * metered.mean() + 0.75 * metered[100:230, 85:170].mean())
    noise = np.sqrt(1e-4 * light * gains + 1e-6) * np.random.default_rng(1).standard_normal(light.shape)
    cv2.imwrite(str(path), np.round(255 * coded(light * gains + noise)).astype(np.uint8), [cv2.IMWRITE_JPEG_QUALITY, 92])
    return np.asarray(gains)


def true_sky(portrait: Portrait) -> Floats:
    return turned(read_map(Path(portrait["sky"])), portrait["turn"])


def render(head: Path, portraits: list[Portrait], keep: Path, work: Path) -> None:
    """Those already in `keep` are used again."""
    missing = [portrait for portrait in portraits if not (keep / f"{portrait['name']}.jpg").exists()]
    if missing:
        run("bash", "-c", 'source "$0" && install_packages blender', ROOT / "tools/dev/setup.sh")
    own_tone = np.median((cv2.imread(str(head / "Map-COL.jpg"))[300:600, 350:674] / 255) ** 2.2, (0, 1))[::-1]
    for first in range(0, len(missing), 20):
        batch = [{**portrait, "sky": str(work / f"sky{i}.exr"), "out": str(work / f"light{i}.exr"),
                  "gain": (TONES[portrait["tone"]] / own_tone).tolist()} for i, portrait in enumerate(missing[first:first + 20])]
        for frame, portrait in zip(batch, missing[first:]):
            cv2.imwrite(frame["sky"], true_sky(portrait))
        (work / "job.json").write_text(json.dumps({"head": str(head.resolve()), "size": SIZE, "field_m": FIELD_M, "samples": SAMPLES,
                                                   "frames": batch}))
        run("blender", "-b", "--python-exit-code", 1, "-P", Path(__file__).with_name("portrait_scene.py"), "--", work / "job.json")
        for frame in batch:
            develop(read_map(Path(frame["out"])), read_map(Path(frame["sky"])), keep / f"{frame['name']}.jpg")


@cache
def scene_transport() -> Floats:
    """From a sky of 128 x 64 to a picture, from the camera's side and above, of a white ball on white ground."""
    toward, polar = (part.reshape(128 * 64, -1) for part in directions_of(np.zeros((64, 128))))
    ahead, right, up = np.array([(0, 0.8, -0.6), (1, 0, 0), (0, 0.6, 0.8)])
    x, y = np.linspace(-2.5, 2.5, 40)[np.indices((40, 40))].reshape(2, -1, 1)
    on_ball, across = x * x + y * y < 1, x * right + y * up
    points = across + ahead * np.where(on_ball, -np.sqrt(np.abs(1 - x * x - y * y)), (1 + across[:, 2:]) / 0.6)
    along = -points @ toward.T
    shaded = ~on_ball & (along > 0) & ((points ** 2).sum(1, keepdims=True) - along ** 2 < 1)
    return np.asarray(np.maximum(np.where(on_ball, points, (0, 0, 1)) @ toward.T, 0) * ~shaded * np.sin(polar).T, np.float32)


def errors_of(truth: Floats, estimate: Floats) -> dict[str, float]:
    """Each probe is scaled to a sum of 1, and each picture to a mean of 1."""
    sun, region, _ = sun_of(truth)
    weights = np.sin(directions_of(truth)[1])[..., None]
    probes = [weights * cv2.resize(sky, truth.shape[1::-1], interpolation=cv2.INTER_AREA) for sky in (truth, estimate)]
    apart = np.abs(probes[0] / probes[0].sum() - probes[1] / probes[1].sum())
    true, found = (scene_transport() @ cv2.resize(sky, (128, 64), interpolation=cv2.INTER_AREA).reshape(-1, 3) for sky in (truth, estimate))
    true, found = true / true.mean(), found / found.mean()
    return {"sun_deg": degrees_between(sun, sun_of(estimate)[0]), "sun_mae": apart[region].sum(),
            "sky_mae": (apart * ~region[..., None])[:len(truth) // 2].sum(), "full_mae": apart.sum(), "mae": np.abs(true - found).mean(),
            "rmse": np.sqrt(((true - found) ** 2).mean()),
            "si_rmse": np.sqrt(((true - found * (true * found).sum(0) / (found * found).sum(0)) ** 2).mean())}


def estimate(portrait: Portrait, options: Sequence[object], keep: Path, work: Path) -> Portrait:
    start = time.monotonic()
    result = run(ENV, "estimate", keep / f"{portrait['name']}.jpg", "--light", "face", *options, "-o", work / "sky.exr", ok=(0, 1))
    if result.returncode:
        return portrait
    return {**portrait, "s": time.monotonic() - start, "told": result.stderr, **errors_of(true_sky(portrait), read_map(work / "sky.exr"))}


def albedo_ratio(portrait: Portrait, keep: Path, work: Path) -> float:
    """The light's brightness errs by the inverse of this."""
    run(GNOMON, "--headless", "--light", "face", "--input", keep / f"{portrait['name']}.jpg", "--log", work / "log.jsonl")
    return float(json.loads((work / "log.jsonl").read_text())["light"]["skin_albedo"][1] / TONES[portrait["tone"]][1])


def summary(rows: list[Portrait], keys: Sequence[str]) -> dict[str, Any]:
    read = [row for row in rows if "sun_deg" in row]
    return {"portraits": len(rows), "read": len(read), **{key: round(float(np.mean([row[key] for row in read])), 3) for key in keys},
            "median_sun_deg": round(float(np.median([row["sun_deg"] for row in read])), 1)}


def faces(head: Path, skies: list[Path], keep: Path, work: Path) -> dict[str, Any]:
    """The skies are those that gnomon-env train keeps back."""
    portraits = plan(skies[::4], every_tone=True)
    results: dict[str, Any] = {}
    keep.mkdir(parents=True, exist_ok=True)
    render(head, portraits, keep, work)
    for model in MODELS:
        rows = [estimate(portrait, ["--sky-model", model], keep, work) for portrait in portraits]
        (keep / f"{model}.json").write_text(json.dumps(rows, default=float))
        sunny = [row for row in rows if row["sunny"]]
        front = [row for row in sunny if row["in_front"]]
        for name, chosen in ("sun in front", front), ("all skies", rows):
            results |= {f"{model}, {name}, {tone}": summary([row for row in chosen if row["tone"] == tone], ["sun_deg"]) for tone in TONES}
        results |= {f"{model}, sun in front": summary(front, ["sun_deg"]), f"{model}, sunny": summary(sunny, ["sun_deg", "sun_mae", "sky_mae"]),
                    f"{model}, all skies": summary(rows, ["sun_deg", "full_mae", "mae", "rmse", "si_rmse", "s"])}
    for tone in TONES:
        ratios = [albedo_ratio(portrait, keep, work) for portrait in portraits[8::5] if portrait["tone"] == tone]
        results[f"albedo over the truth, {tone}"] = round(float(np.median(ratios)), 2)
    return results
