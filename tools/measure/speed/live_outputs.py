"""How well the microphone keeps step with the picture, and how much delay the virtual camera adds."""
import json
import os
import signal
import subprocess
import threading
import time
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Iterator

import numpy as np
from numpy.typing import NDArray

from runs import BUILD, CAMERA, CLIP, SCENE, Rows, ffmpeg, spread
from studio import Floats, Studio, sound_lags_s, stamps_s

TAKE_S, FAST_PPM, WATCHED_FRAMES = 610, 500, 600


@contextmanager
def filming(studio: Studio, size: str, *arguments: object) -> Iterator[None]:
    """Runs gnomon on a fake webcam whose frames show their capture time."""
    device = Path(f"stamped-{size}").resolve()
    device.mkdir(exist_ok=True)
    (device / "stamped").touch()
    ffmpeg("-i", CLIP, "-frames:v", 1, "-s", size, "-pix_fmt", "yuyv422", "-f", "rawvideo", device / f"YUYV-{size}")
    env = studio.whole_env | {"LD_PRELOAD": str(BUILD / "tests/fake_v4l2.so"), "FAKE_V4L2": str(device)}
    with subprocess.Popen([BUILD / "gnomon", "--headless", "--webcam-size", size, *map(str, arguments)], env=env) as process:
        try:
            yield
        finally:
            process.send_signal(signal.SIGINT)
    if process.returncode:
        raise SystemExit("gnomon failed")


def microphone() -> Rows:
    with Studio(dict(os.environ)) as studio:
        studio.start_daemon()
        studio.plug_in_microphone(BUILD, "card", 1000, FAST_PPM)
        with filming(studio, "320x240", "--light", "partitions", "--microphone", "--output", "take.mp4"):
            time.sleep(TAKE_S)
    beeps, lags = sound_lags_s("take.mp4")
    yield (f"Sound behind picture over {beeps[-1]:.0f} s, {len(beeps)} beeps, ms", spread(list(1e3 * lags)),
           f"Uncorrected at the end: {1e-3 * FAST_PPM * beeps[-1]:.0f}")
    yield "The same, in the last minute", spread(list(1e3 * lags[beeps > beeps[-1] - 60])), ""


def follow_log(lines: list[Any]) -> None:
    """Notes when each frame's drawing ended. Its line follows the hand-over to the sinks, whose time the line gives."""
    with open("log.pipe") as log:
        for text in log:
            now, line = time.monotonic(), json.loads(text)
            handing_ms = line["ms"]["total"] - sum(line["ms"][stage] for stage in ("track", "light", "render"))
            lines.append((line["time_s"], now - 1e-3 * handing_ms))


def match(times: Floats, captured: Floats) -> NDArray[np.intp]:
    """Each captured frame's line. The log counts from its own first frame, so the two are aligned where their spacings agree."""
    def distances(first: int) -> Floats:
        return np.asarray(np.abs(times - (times[first] + captured - captured[0])[:, None]))

    return np.asarray(distances(min(range(len(times)), key=lambda first: float(distances(first).min(1).sum()))).argmin(1))


def camera() -> Rows:
    width, height = 1280, 720
    arrivals: dict[float, float] = {}
    lines: list[Any] = []
    Path("log.pipe").unlink(missing_ok=True)
    os.mkfifo("log.pipe")
    follower = threading.Thread(target=follow_log, args=[lines], daemon=True)
    follower.start()
    with Studio(dict(os.environ)) as studio:
        studio.start_daemon()
        with filming(studio, f"{width}x{height}", SCENE, "--camera", CAMERA, "--virtual-camera", "--log", "log.pipe"):
            frames = studio.watch_camera("video/x-raw,format=YUY2").stdout
            assert frames
            while len(arrivals) < WATCHED_FRAMES:
                frame = np.frombuffer(frames.read(2 * width * height), np.uint8).reshape(height, width, 2)
                arrivals.setdefault(float(stamps_s(frame[8, :, 0])), time.monotonic())
    follower.join()
    (captured, arrived), (times, drawn) = np.array(list(arrivals.items())).T, np.array(lines).T
    for what, ms in (("From the finished composite", 1e3 * (arrived - drawn[match(times, captured)])),
                     ("From capture", 1e3 * (arrived - captured) % 2 ** 32)):
        yield f"{what} to a reader of the virtual camera, ms: median; 95th percentile", f"{np.median(ms):.1f}; {np.percentile(ms, 95):.1f}", ""
