"""How long the window's actions hold up its controls, and its picture."""
import json
import os
import re
import shutil
import subprocess
import time
from pathlib import Path

import numpy as np

from runs import BUILD, CLIP, POLL_S, ROOT, Rows, display, fake_camera, spread

ROUNDS, PAUSE_S, PATIENCE_S = 3, 0.7, 60

# Each action is a widget to click, or else words for xdotool.
ACTIONS = [
    "Add", "pawn", "gold", "brushed-steel", "key q q e", "Duplicate", "Turntable", "Turntable", "key Prior d", "key Delete", "key ctrl+z ctrl+y",
    "key a", f"type {ROOT}/assets/models/still-life.glb\r", "mousemove 900 200 click 4", "key 1", "key ctrl+z", "key k", "key ctrl+z",
    "key ctrl+s", "type ~/scene\r", "key s", "key l", "key r", "key r", "key o", "key Escape", "Set-up", "Live", "Clip",
    "key ctrl+i", "type clip.mp4\r", "Pause (Space)", "Timeline", "key period comma", "Export this clip…", "Save here"]


def widgets() -> dict[str, list[int]]:
    lines = Path("widgets").read_text().splitlines() if Path("widgets").exists() else []
    return {label: [*map(int, numbers)] for label, *numbers in (line.split("\t") for line in lines)}


def xdotool(*words: object) -> str:
    return subprocess.run(["xdotool", *map(str, words)], check=True, capture_output=True, text=True).stdout


def act(action: str, window: str) -> None:
    verb, _, rest = action.partition(" ")
    if verb in ("key", "type", "mousemove"):
        xdotool(verb, *([rest] if verb == "type" else rest.split()))
    else:
        deadline = time.monotonic() + PATIENCE_S
        while not (box := widgets().get(action)):
            if time.monotonic() > deadline:
                raise SystemExit(f"the window never showed {action}:\n{Path('said').read_text()}")
            time.sleep(10 * POLL_S)
        xdotool("mousemove", (box[0] + box[2]) // 2, (box[1] + box[3]) // 2, "click", 1)
    time.sleep(PAUSE_S)
    if action == "key Escape":  # There is no window manager to give the keyboard back.
        xdotool("windowfocus", window)


def edit(folder: Path) -> tuple[float, float]:
    """Returns the slowest redraw, and the longest gap between the webcam's frames, in milliseconds."""
    folder.mkdir()
    os.chdir(folder)
    shutil.copy(CLIP, "clip.mp4")
    env = os.environ | fake_camera() | {"GNOMON_WIDGET_MAP": "widgets", "XDG_CONFIG_HOME": f"{folder}/config", "XDG_RUNTIME_DIR": str(folder),
                                        "DBUS_SESSION_BUS_ADDRESS": "disabled:", "PATH": "", "HOME": str(folder)}
    with open("said", "wb") as said, subprocess.Popen([BUILD / "gnomon", "--kit", "6d", "--log", "log"], stderr=said, env=env) as process:
        try:
            act("Objects", "")
            window = xdotool("search", "--name", "^Gnomon$").strip()
            xdotool("windowfocus", window, "sleep", 2)
            for action in ACTIONS:
                act(action, window)
            while "exported" not in Path("said").read_text() and process.poll() is None:
                time.sleep(PAUSE_S)
        finally:
            process.terminate()
    times_s = [json.loads(line)["time_s"] for line in Path("log").read_text().splitlines()]
    return float(re.findall(r"slowest redraw took (\d+)", Path("said").read_text())[0]), 1e3 * float(np.diff(times_s[10:]).max())


def editing() -> Rows:
    """The first round fills the cache of shaders, and is left out. Every round bakes its models afresh."""
    home = Path.cwd()
    rounds = []
    for number in range(1 + ROUNDS):
        for baked in Path(os.environ["XDG_CACHE_HOME"]).glob("gnomon/*.gnb"):
            baked.unlink()
        with display():
            rounds.append(edit(home / f"window-{number}"))
    os.chdir(home)
    yield (f"{len(ACTIONS)} actions in the window: its slowest redraw; the longest gap in the webcam's picture, ms",
           "; ".join(spread(each, 0) for each in zip(*rounds[1:])) + f"; with cold caches, {rounds[0][0]:.0f} and {rounds[0][1]:.0f}", "")
