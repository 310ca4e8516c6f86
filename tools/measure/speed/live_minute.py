"""The time of each frame in a scripted minute of live editing, on a simulated webcam that shows the desk data."""
import json
import os
import shutil
import subprocess
import threading
import time
from pathlib import Path

import numpy as np

from desk_clips import SHOTS
from runs import BUILD, Floats, Rows, display, fake_camera, ffmpeg
from window import act, xdotool

SHOT, LAMP = SHOTS / "hand", SHOTS / "desk-lamp/plate.jpg"
ROUNDS, STROKE_S, MOUSE_HZ, FRAME_S = 3, 3, 60, 1 / 30
EMPTY_FRAMES, ALL_FRAMES = 25, 40  # The hand comes into the shot after the first of these.
MODEL_PX = 985, 370                # The window shows the shot's model here.
ADDED = ["pawn", "vase", "steps"]


class Webcam(threading.Thread):
    """Shows the fake webcam a sequence of files, to and fro."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        if not Path("frames").exists():
            Path("frames").mkdir()
            ffmpeg("-i", SHOT / "clip.mp4", "-q:v", 3, "-start_number", 0, "frames/plain-%d.jpg")
            # The two shots have one viewpoint, and their lights add up. The lamp brings some clutter with it.
            ffmpeg("-i", SHOT / "clip.mp4", "-i", LAMP, "-filter_complex",
                   "[0]format=gbrp[a];[1]format=gbrp[b];[a][b]blend=all_expr='sqrt(0.35*A*A+0.65*B*B)'",
                   "-pix_fmt", "yuvj420p", "-q:v", 3, "-start_number", 0, "frames/lamp-%d.jpg")
        self.light, self.first, self.last, self.runs = "plain", 0, EMPTY_FRAMES, True

    def run(self) -> None:
        number, step = 0, 1
        while self.runs:
            step = 1 if number <= self.first else -1 if number >= self.last else step
            number += step
            shutil.copy(f"frames/{self.light}-{number}.jpg", "device/next")
            os.replace("device/next", "device/MJPG-1280x720")
            time.sleep(FRAME_S)


def stroke(button: int, reach_px: tuple[int, int]) -> None:
    """Drags the model out and back, to a few pixels from where it was."""
    words: list[object] = ["mousemove", *MODEL_PX, "sleep", 0.1, "mousedown", button]
    for share in np.sin(np.linspace(0, 0.98 * np.pi, STROKE_S * MOUSE_HZ)):
        words += ["sleep", 1 / MOUSE_HZ, "mousemove", *(round(at + share * reach) for at, reach in zip(MODEL_PX, reach_px))]
    xdotool(*words, "mouseup", button, "sleep", 1)


def count_frames() -> int:
    return Path("log").read_bytes().count(b"\n") if Path("log").exists() else 0


def play(rounds: int) -> tuple[Floats, Floats, list[str]]:
    """Returns each frame's time of work, its time of capture, and what was being done."""
    scene = json.loads((SHOT / "scene.json").read_text())
    scene["objects"][0]["model"] = str(SHOT / scene["objects"][0]["model"])
    Path("minute.json").write_text(json.dumps(scene))
    Path("log").unlink(missing_ok=True)
    Path("widgets").unlink(missing_ok=True)
    env = os.environ | fake_camera() | {"GNOMON_WIDGET_MAP": "widgets"}
    webcam = Webcam()
    webcam.start()
    doings: list[str] = []

    def note(done: str) -> None:
        doings.extend([done] * (count_frames() - len(doings)))

    command: list[Path | str] = [BUILD / "gnomon", "minute.json", "--camera", SHOT / "camera.yml", "--kit", "6d", "--log", "log"]
    with open("said", "wb") as said, subprocess.Popen(command, stderr=said, env=env) as process:
        try:
            act("Objects", "")
            while count_frames() < 90 and process.poll() is None:
                time.sleep(0.1)
            window = xdotool("search", "--name", "^Gnomon$").strip()
            xdotool("windowmove", window, 0, 0, "windowfocus", window)
            note("start")
            for model in ADDED[:rounds]:
                stroke(1, (-120, 110))
                note("drag")
                stroke(3, (-250, 0))
                note("turn")
                for action in "Add", model, "key Escape":
                    act(action, window)
                note("add")
                for light in "lamp", "plain":
                    webcam.light = light
                    time.sleep(3)
                note("lamp")
                webcam.first, webcam.last = EMPTY_FRAMES + 5, ALL_FRAMES - 1
                time.sleep(2.5)
                webcam.first, webcam.last = 0, EMPTY_FRAMES
                time.sleep(1)
                note("hand")
            act("key ctrl+s", window)
            if not webcam.is_alive():
                raise SystemExit("the webcam's pictures stopped changing")
        finally:
            process.terminate()
            webcam.runs = False
            webcam.join()
    edited = json.loads(Path("minute.json").read_text())["objects"]
    if len(edited) != 1 + rounds or edited[0]["at_mm"] == scene["objects"][0]["at_mm"] or not edited[0].get("turn_deg"):
        raise SystemExit(f"the script's edits did not reach the scene, which is now {edited}")
    first = doings.count("start")
    frames = [json.loads(line) for line in Path("log").read_text().splitlines()[first:len(doings)]]
    return np.array([frame["ms"]["total"] for frame in frames]), np.array([frame["time_s"] for frame in frames]), doings[first:]


def minute() -> Rows:
    """A first run fills the caches, and is left out."""
    with display():
        play(ROUNDS)
        work_ms, times_s, doings = play(ROUNDS)
    length_s = times_s[-1] - times_s[0]
    yield (f"{length_s:.0f} s of live editing: frames under 33 ms, %; the slowest, ms; frames a second",
           f"{100 * np.mean(work_ms < 1e3 * FRAME_S):.1f}; {work_ms.max():.0f}; {(len(times_s) - 1) / length_s:.1f}", "")
    for doing in dict.fromkeys(doings):
        own = work_ms[np.array(doings) == doing]
        yield f"The same, {doing}: median; 99th percentile; slowest, ms", "; ".join(f"{ms:.0f}" for ms in np.percentile(own, [50, 99, 100])), ""
