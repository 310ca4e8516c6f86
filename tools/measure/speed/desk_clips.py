"""The desk data's clips, in which the desk is tracked and a hand hides the model."""
from pathlib import Path

import numpy as np

from accuracy.clips import errors_px
from accuracy.pictures import read_log
from runs import BUILD, ROOT, Rows, Run, display, ffmpeg, looped, run, spread

SHOTS = ROOT.parent / "shared/desk/shots"
ROUNDS, FRAMES, WINDOW_S, LOOP_FRAMES = 3, 300, 8, 10 * 60 * 30


def play(shot: Path, frames: int, *arguments: object, watched_s: float = 0) -> Run:
    if not shot.is_dir():
        raise SystemExit(f"{shot} is missing")
    return run(BUILD / "gnomon", shot / "scene.json", "--camera", shot / "camera.yml", "--input", looped(frames, shot / "clip.mp4"),
               *arguments, watched_s=watched_s)


def desks() -> Rows:
    with display():
        for shot in SHOTS / "pan-away", SHOTS / "hand":
            play(shot, 60, "--headless")  # This fills the caches.
            rounds = [(play(shot, FRAMES, "--headless"), play(shot, FRAMES, watched_s=WINDOW_S),
                       play(shot, FRAMES, "--headless", "--output", "out.mp4"),
                       ffmpeg("-i", looped(FRAMES, shot / "clip.mp4"), "-preset", "ultrafast", "-crf", 20, "peer.mp4")) for _ in range(ROUNDS)]
            headless, windowed, recorded, peer = zip(*rounds)
            yield (f"{shot.name}: frames a second headless; in the window; recording",
                   "; ".join(spread([each.rate for each in runs]) for runs in (headless, windowed, recorded)), "")
            yield ("Recording it, over FFmpeg's time", spread([a.seconds / b.seconds for a, b in zip(recorded, peer)]),
                   f"FFmpeg: {spread([each.seconds for each in peer], 2)} s")


def loop() -> Rows:
    shot = SHOTS / "pan-away"
    long = play(shot, LOOP_FRAMES, "--headless", watched_s=np.inf)
    errors = np.array_split(errors_px(shot, read_log(Path("log"))), 5)
    yield "Ten minutes of pan-away, by fifths: frames not placed", ", ".join(str(np.isnan(part).sum()) for part in errors), ""
    yield "Mean / worst error at the model, px", ", ".join(f"{np.nanmean(part):.2f} / {np.nanmax(part):.2f}" for part in errors), ""
    yield "Memory, MB", ", ".join(f"{np.median(part):.0f}" for part in np.array_split(long.resident_mb, 5)), ""
