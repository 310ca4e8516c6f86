"""Measures speed and memory, and prints the table of docs/speed.md. All parts take about forty minutes.

The clip is the demo's, which is the reference data's sweep/clean.mp4. The trackers' errors need that data too,
and the parts desks, loop and minute need the desk data.
"""
import argparse
import json
import os
import tempfile
from pathlib import Path
from typing import Callable

import numpy as np

import desk_clips
import filters
import heavy_scenes
import live_minute
import live_outputs
import moving_models
import operators
import trackers
import window
from runs import BUILD, CAMERA, CLIP, ROOT, SCENE, Rows, Run, display, fake_camera, ffmpeg, gnomon, knot, looped, run, spread

ROUNDS, FRAMES, LONG_FRAMES, WINDOW_S = 3, 300, 20000, 8
TRUTH = ROOT.parent / "shared/reference/shots/sweep/truth.json"


def whole_job(clip: Path, scene: Path = SCENE) -> Run:
    return gnomon(clip, "--headless", "--output", "out.mp4", scene=scene)


def transcode(clip: Path) -> Run:
    return ffmpeg("-i", clip, "-preset", "ultrafast", "-crf", 20, "peer.mp4")


def job() -> Rows:
    clip, empty = looped(FRAMES), Path("empty.json")
    empty.write_text('{"objects": []}')
    ours, theirs, floors = zip(*[(whole_job(clip), transcode(clip), whole_job(clip, empty)) for _ in range(5)])
    yield (f"Whole job on {FRAMES} frames, start included, s", spread([each.seconds for each in ours], 2),
           f"FFmpeg transcoding: {spread([each.seconds for each in theirs], 2)}")
    yield "The same, over FFmpeg's", spread([a.seconds / b.seconds for a, b in zip(ours, theirs)], 2), ""
    yield "The same with no object, which leaves the study and the codecs", spread([a.seconds / b.seconds for a, b in zip(floors, theirs)], 2), ""
    yield "The whole job's frames a second, after the first", spread([each.rate for each in ours]), ""
    yield "Its peak memory, MB", spread([each.peak_mb for each in ours], 0), f"FFmpeg: {theirs[0].peak_mb:.0f}"


def tracker() -> Rows:
    clip = looped(FRAMES)
    rounds = [(trackers.own_poses(clip), trackers.peer_poses(clip, trackers.aruco()),
               trackers.peer_poses(clip, trackers.libapriltag())) for _ in range(ROUNDS)]
    own, aruco, april = ([1e3 * float(np.mean([pose["s"] for pose in poses])) for poses in each] for each in zip(*rounds))
    yield "Tracking, mean ms a frame", spread(own, 2), f"ArUco: {spread(aruco)}; libapriltag: {spread(april)}"
    if TRUTH.exists():
        errors = [trackers.error_px(poses, json.loads(TRUTH.read_text())["frames"]) for poses in rounds[0]]
        yield "Error at the tags' corners, px", f"{errors[0]:.3f}", f"ArUco: {errors[1]:.3f}; libapriltag: {errors[2]:.3f}"


def start() -> Rows:
    peer = spread([ffmpeg("-i", CLIP, "-frames:v", 1, "peer.mp4").seconds for _ in range(5)], 2)
    with display():
        cases: dict[str, list[str]] = {"headless": ["--headless"], "in the window": []}
        for name, words in cases.items():
            times = [gnomon(CLIP, *words, watched_s=0.1).first_frame_s for _ in range(6)][1:]
            yield f"Warm start to the first composite, {name}, s", spread(times, 2), f"FFmpeg's first frame: {peer}" if words else ""


def live() -> Rows:
    with display():
        cases: dict[str, list[str]] = {"Live": [], "Live and recording": ["--output", "out.mp4"]}
        for name, words in cases.items():
            runs = [run(BUILD / "gnomon", SCENE, "--camera", CAMERA, *words, watched_s=WINDOW_S, env=fake_camera())
                    for _ in range(ROUNDS + 1)][1:]
            yield (f"{name}, from capture to screen, ms", f"median {spread([each.number('([0-9]+) ms of') for each in runs], 0)}; "
                   f"95% within {spread([each.number('% within ([0-9]+)') for each in runs], 0)}", "two frames: 67")
            yield (f"{name}: frames a second; first frame, s; peak MB", f"{spread([each.rate for each in runs])}; "
                   f"{spread([each.first_frame_s for each in runs], 2)}; {max(each.peak_mb for each in runs):.0f}", "")


def bake_run(triangles: int) -> Run:
    return run(BUILD / "gnomon-bake", knot(triangles), "-o", f"{triangles}.gnb")


def bake() -> Rows:
    yield "Baking 100,000 triangles, s", spread([bake_run(100000).seconds for _ in range(ROUNDS)]), ""
    rounds = [json.loads(run(BUILD / "tools/measure/measure-rays", knot(100000)).printed) for _ in range(ROUNDS)]
    own, singly, bundled = ([each[key] / 1e6 for each in rounds] for key in ("bake", "embree_singly", "embree_in_bundles"))
    yield (f"Its {rounds[0]['rays'] / 1e6:.0f} million rays, millions a second", spread(own),
           f"Embree alone: {spread(singly)} singly, {spread(bundled)} in bundles")
    yield "The same, % of Embree's better rate", spread([100 * a / max(b, c) for a, b, c in zip(own, singly, bundled)], 0), ""


def scenes() -> Rows:
    spots = [(x, y) for x in (190, 250) for y in (-70, 0, 70)] + [(x, 140) for x in (-100, -30, 40, 110)]
    models = ["builtin:pawn", "builtin:vase", "builtin:steps", "builtin:still-life"]
    Path("ten.json").write_text(json.dumps({"objects": [
        {"model": models[i % 4], "at_mm": spot, "size_mm": 45, "stand": True, "turn_deg": 37 * i} for i, spot in enumerate(spots)]}))
    with display():
        for name, scene in ("The demo", SCENE), ("The 100,000-triangle model", knot(100000)), ("Ten models of 45 mm", Path("ten.json")):
            gnomon(looped(1), "--headless", scene=scene)
            headless = [gnomon(looped(FRAMES), "--headless", scene=scene) for _ in range(ROUNDS)]
            windowed = [gnomon(looped(2 * FRAMES), scene=scene, watched_s=WINDOW_S).rate for _ in range(ROUNDS)]
            yield (f"{name}: frames a second headless; in the window, which stops at 30; peak MB headless",
                   f"{spread([each.rate for each in headless])}; {spread(windowed)}; {headless[0].peak_mb:.0f}", "")


def growth() -> Rows:
    ffmpeg("-i", CLIP, "-s", "3840x2160", "-preset", "veryfast", "-crf", 20, "large.mp4")
    small, large = looped(120), looped(120, Path("large.mp4"))
    for what, pair, peer in (
            ("4K over 720p, 9 times the pixels", (whole_job(small), whole_job(large)), (transcode(small), transcode(large))),
            ("Baking a million triangles over 100,000", (bake_run(100000), bake_run(1000000)), None)):
        def ratios(before: Run, after: Run) -> str:
            return (f"{after.seconds / before.seconds:.1f} ({after.seconds:.0f} s); "
                    f"{after.peak_mb / before.peak_mb:.1f} ({after.peak_mb:.0f} MB)")
        yield f"{what}: time; memory", ratios(*pair), f"FFmpeg: {ratios(*peer)}" if peer else ""


def memory() -> Rows:
    long = gnomon(looped(LONG_FRAMES), "--headless", "--output", "out.mp4", watched_s=np.inf)
    fifths = [f"{np.median(part):.0f}" for part in np.array_split(long.resident_mb, 5)]
    yield f"Memory over {long.number('([0-9]+) frames,'):,.0f} frames, recording, by fifths; peak, MB", f"{', '.join(fifths)}; {long.peak_mb:.0f}", ""


PARTS: dict[str, Callable[[], Rows]] = {part.__name__: part for part in (
    job, tracker, start, live, bake, scenes, growth, memory, desk_clips.desks, desk_clips.loop, moving_models.motion, window.editing,
    live_minute.minute, heavy_scenes.crowd, heavy_scenes.shiny, heavy_scenes.full_hd, heavy_scenes.photo,
    live_outputs.microphone, live_outputs.camera,
    operators.transfer,
    operators.poisson, operators.fluorescence, filters.kernels, filters.matching, filters.looks)}


def main() -> None:
    parser = argparse.ArgumentParser("tools/measure/benchmark", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; by default, all")
    parts = parser.parse_args().parts or list(PARTS)
    if not set(parts) <= set(PARTS):
        parser.error(f"the parts are {', '.join(PARTS)}")
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ |= {"XDG_CACHE_HOME": f"{folder}/cache", "XDG_CONFIG_HOME": f"{folder}/config", "LIBGL_ALWAYS_SOFTWARE": "1"}
        whole_job(CLIP)  # fills the caches
        print("| Measure | Gnomon | Peer |\n|---|---|---|")
        for part in parts:
            for row in PARTS[part]():
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
