"""How well the microphone keeps step with the picture, and how much delay the virtual camera adds."""
import json
import os
import signal
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path
from typing import Iterator

import numpy as np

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


def camera() -> Rows:
    """The added delay is all that the log does not count as tracking, light or drawing, so it includes the capture."""
    width, height = 1280, 720
    arrivals: dict[float, float] = {}
    with Studio(dict(os.environ)) as studio:
        studio.start_daemon()
        with filming(studio, f"{width}x{height}", SCENE, "--camera", CAMERA, "--virtual-camera", "--log", "log"):
            frames = studio.watch_camera("video/x-raw,format=YUY2").stdout
            assert frames
            while len(arrivals) < WATCHED_FRAMES:
                frame = np.frombuffer(frames.read(2 * width * height), np.uint8).reshape(height, width, 2)
                arrivals.setdefault(float(stamps_s(frame[8, :, 0])), time.monotonic())
    captured = np.array(list(arrivals))
    delays = 1e3 * (np.array(list(arrivals.values())) - captured) % 2 ** 32
    log = [json.loads(line) for line in Path("log").read_text().splitlines()]
    times = np.array([line["time_s"] for line in log])
    work = np.array([sum(line["ms"][stage] for stage in ("track", "light", "render")) for line in log])
    # The log counts from its first frame, so the two are aligned where their spacings agree best.
    def lines_from(first: int) -> Floats:
        return np.asarray(times[first] + captured - captured[0])

    first = min(range(len(times)), key=lambda i: float(np.abs(times[np.abs(times - lines_from(i)[:, None]).argmin(1)] - lines_from(i)).sum()))
    added = delays - np.interp(lines_from(first), times, work)
    for what, values in (("From capture to GStreamer through the virtual camera", delays), ("The same, less tracking, light and drawing", added)):
        yield f"{what}, ms: median; 95th percentile", f"{np.median(values):.1f}; {np.percentile(values, 95):.1f}", ""
