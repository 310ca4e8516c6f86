"""Scores Gnomon on clips in which the camera leaves the sheet, the kit leaves the desk, or a hand reaches in."""
import json
from pathlib import Path
from typing import Any

import cv2  # type: ignore[import]
import numpy as np
from numpy.typing import NDArray

from accuracy.pictures import GNOMON, Floats, project, read_log, run

AROUND_MODEL_MM = np.array([(x, y, z) for x in (-40, 40) for y in (-40, 40) for z in (0, 80)])
GREEN_LOOK = {"palette": {"wash": 1, "dark": [0, 1, 0], "light": [0, 1, 0]}}

Line = dict[str, Any]


def read_json(path: Path) -> Any:
    return json.loads(path.read_text())


def errors_px(shot: Path, log: list[Line]) -> Floats:
    """Returns each frame's mean error at the corners of a box around the model, or NaN if it was not placed."""
    box_mm = AROUND_MODEL_MM + (*read_json(shot / "scene.json")["objects"][0]["at_mm"][:2], 0)
    truth, focal_px = read_json(shot / "truth.json")["frames"], read_json(shot / "setup.json").get("focal_px", 1100)
    return np.array([np.linalg.norm(project(line, line["focal_px"], box_mm) - project(truth[i % len(truth)], focal_px, box_mm),
                                    axis=1).mean()
                     if line["tracked"] else np.nan for i, line in enumerate(log)])


def drawn_pixels(path: Path) -> NDArray[np.bool_]:
    """Returns the pixels of a picture in GREEN_LOOK that show the model, however much a shadow dims it."""
    blue, green, red = np.moveaxis(cv2.imread(str(path)) / 255, -1, 0) ** 2.2
    return np.asarray(green > 2 * np.maximum(red, blue))


def occlusion_errors(shot: Path, drawn: NDArray[np.bool_], unhidden: NDArray[np.bool_]) -> dict[str, float]:
    """Only pixels that are drawn with occlusion off count, so that the model's own outline is no part of the measure."""
    visible, whole = (cv2.imread(str(shot / f"{name}.png"), 0) > 127 for name in ("mask", "whole-mask"))
    return {"drawn_over": round(float(drawn[whole & ~visible & unhidden].mean()), 4),
            "lost": round(float(1 - drawn[visible & unhidden].mean()), 4)}


def reverse(shot: Path, clip: Path) -> None:
    """Writes a shot's clip last frame first, with no loss."""
    run("ffmpeg", "-y", "-i", shot / "clip.mp4", "-vf", "reverse", "-qp", 0, "-preset", "ultrafast", clip)


def backwards(reference: Path, shot: Path, command: list[object], work: Path) -> dict[str, Any]:
    """Played backwards, a clip starts on the frame whose truth is known, which is taken from the recording."""
    reverse(shot, work / "reversed.mp4")
    run(*command, "--input", work / "reversed.mp4", "--output", work / "out.mkv", "--log", work / "reversed.jsonl")
    errors = errors_px(shot, read_log(work / "reversed.jsonl")[::-1])
    row = {"placed": int(np.isfinite(errors).sum()), "first_px": round(float(errors[-1]), 2) if np.isfinite(errors[-1]) else None}
    first = work / f"{shot.name}-first.png"
    run("ffmpeg", "-y", "-i", work / "out.mkv", "-frames:v", 1, "-vf", "scale=flags=accurate_rnd+full_chroma_int", first)
    return row | dict(json.loads(run(reference / "score.py", shot, first).stdout))


def clips(reference: Path, folders: list[Path], calibrated: bool, work: Path) -> dict[str, Any]:
    (work / "green.json").write_text(json.dumps(GREEN_LOOK))
    rows = {}
    for shot in folders:
        program: list[object] = [GNOMON, shot / "scene.json", "--headless", *(["--camera", shot / "camera.yml"] if calibrated else [])]
        command = [*program, "--input", shot / "clip.mp4", "--output"]
        run(*command, work / f"{shot.name}.png", "--log", work / f"{shot.name}.jsonl")
        log = read_log(work / f"{shot.name}.jsonl")
        errors = errors_px(shot, log)
        row: dict[str, Any] = {
            "frames": len(log), "placed": int(np.isfinite(errors).sum()), "by_desk": sum(line["anchor"] == "desk" for line in log),
            "mean_px": round(float(np.nanmean(errors)), 2), "worst_px": round(float(np.nanmax(errors)), 2), "last_px": round(float(errors[-1]), 2)}
        if (shot / "truth.jpg").exists():
            row |= json.loads(run(reference / "score.py", shot, work / f"{shot.name}.png").stdout)
            row["backwards"] = backwards(reference, shot, program, work)
        if (shot / "whole-mask.png").exists():
            for occlusion in "auto", "off":
                run(*command, work / f"{occlusion}.png", "--look", work / "green.json", "--occlusion", occlusion)
            row |= occlusion_errors(shot, drawn_pixels(work / "auto.png"), drawn_pixels(work / "off.png"))
        rows[shot.name] = row
    return rows
