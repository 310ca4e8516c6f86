"""The benchmark's inputs, and ways to run and watch the programs."""
import os
import re
import signal
import subprocess
import time
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parents[3]
BUILD = ROOT / "build"
CLIP, CAMERA, SCENE = ROOT / "assets/demo/clip.mp4", ROOT / "calib/demo.yml", ROOT / "assets/demo/scene.json"
POLL_S = 0.004

Floats = NDArray[np.float64]
Rows = Iterator[tuple[str, str, str]]  # what, Gnomon's figure, and its peer's


@dataclass
class Run:
    seconds: float = 0
    first_frame_s: float = 0
    peak_mb: float = 0
    resident_mb: list[float] = field(default_factory=list)  # once a second, from the first frame on
    said: str = ""
    printed: str = ""

    def number(self, pattern: str) -> float:
        return float(re.findall(pattern, self.said)[-1])

    @property
    def rate(self) -> float:
        return self.number(r"([\d.]+) frames a second")


def watch(process: "subprocess.Popen[bytes]", start: float, result: Run, stop_after_s: float) -> None:
    """Waits for the first line of the file "log", and then samples the memory until the run ends or is stopped."""
    def is_running() -> bool:
        return os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT) is None

    while is_running() and not (Path("log").exists() and Path("log").stat().st_size):
        time.sleep(POLL_S)
    result.first_frame_s = time.monotonic() - start
    while is_running() and len(result.resident_mb) < stop_after_s:
        pages = int(Path(f"/proc/{process.pid}/statm").read_text().split()[1])
        result.resident_mb.append(pages * os.sysconf("SC_PAGE_SIZE") / 1e6)
        time.sleep(1)
    os.kill(process.pid, signal.SIGINT)


def run(*command: object, watched_s: float = 0, env: dict[str, str] | None = None) -> Run:
    """A watched run of gnomon is stopped so long after its first frame."""
    result = Run()
    Path("log").unlink(missing_ok=True)
    with open("printed", "wb") as printed, open("said", "wb") as said:
        start = time.monotonic()
        process = subprocess.Popen([*map(str, command), *(["--log", "log"] if watched_s else [])], stdout=printed,
                                   stderr=said, stdin=subprocess.DEVNULL, env=os.environ | (env or {}))
    if watched_s:
        watch(process, start, result, watched_s)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    result.seconds, result.peak_mb = time.monotonic() - start, usage.ru_maxrss * 1024 / 1e6
    result.said, result.printed = Path("said").read_text(), Path("printed").read_text()
    if process.returncode:
        raise SystemExit(f"{' '.join(map(str, command))} failed:\n{result.said}")
    return result


def ffmpeg(*arguments: object) -> Run:
    return run("ffmpeg", "-v", "error", "-y", *arguments)


def gnomon(clip: Path, *arguments: object, scene: Path = SCENE, watched_s: float = 0) -> Run:
    return run(BUILD / "gnomon", scene, "--camera", CAMERA, "--input", clip, *arguments, watched_s=watched_s)


def looped(frames: int, clip: Path = CLIP) -> Path:
    path = Path(f"{clip.parent.name}-{clip.stem}-{frames}.mp4".lstrip("-"))
    if not path.exists():
        ffmpeg("-stream_loop", -1, "-i", clip, "-frames:v", frames, "-c", "copy", path)
    return path


def fake_camera() -> dict[str, str]:
    """The environment for tests/support/fake_v4l2.c, showing the clip's first frame."""
    Path("device").mkdir(exist_ok=True)
    ffmpeg("-i", CLIP, "-frames:v", 1, "-q:v", 3, "-f", "mjpeg", "device/MJPG-1280x720")
    return {"LD_PRELOAD": str(BUILD / "tests/fake_v4l2.so"), "FAKE_V4L2": str(Path("device").resolve())}


@contextmanager
def display() -> Iterator[None]:
    ready, told = os.pipe()
    with subprocess.Popen(["Xvfb", "-displayfd", str(told), "-screen", "0", "1920x1080x24", "-nolisten", "tcp"],
                          pass_fds=[told], stderr=subprocess.DEVNULL) as server:
        os.close(told)
        with os.fdopen(ready) as pipe:
            os.environ["DISPLAY"] = ":" + pipe.readline().strip()
        try:
            yield
        finally:
            server.terminate()


def knot(triangles: int) -> Path:
    """A ribbed trefoil, which shades itself from all sides, as a PLY file."""
    around = int(np.sqrt(triangles / 20))
    along = -(-triangles // (2 * around))
    t, s = np.meshgrid(np.arange(along) * 2 * np.pi / along, np.arange(around) * 2 * np.pi / around, indexing="ij")

    def curve(at: Floats) -> Floats:
        radius = 2 + np.cos(3 * at)
        return np.stack([radius * np.cos(2 * at), 1.6 * np.sin(3 * at), radius * np.sin(2 * at)], -1)

    def unit(vectors: Floats) -> Floats:
        return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))

    heading = unit(curve(t + 1e-4) - curve(t))
    side = unit(np.cross(heading, [0, 1, 0]))
    outward = np.cos(s)[..., None] * side + np.sin(s)[..., None] * np.cross(heading, side)
    points = 13 * (curve(t) + (0.5 + 0.06 * np.sin(40 * t) * np.sin(6 * s))[..., None] * outward)
    a = np.arange(along * around).reshape(along, around)
    b, c, d = np.roll(a, -1, 0), np.roll(a, (-1, -1), (0, 1)), np.roll(a, -1, 1)
    faces = np.zeros(2 * a.size, [("count", "u1"), ("corners", "<i4", 3)])
    faces["count"], faces["corners"] = 3, np.stack([a, c, b, a, d, c], -1).reshape(-1, 3)
    header = ["ply", "format binary_little_endian 1.0", f"element vertex {a.size}",
              *(f"property float {axis}" for axis in "xyz"), f"element face {faces.size}",
              "property list uchar int vertex_indices", "end_header", ""]
    path = Path(f"knot-{triangles}.ply")
    path.write_bytes("\n".join(header).encode() + points.astype("<f4").tobytes() + faces.tobytes())
    return path


def spread(values: Sequence[float], decimals: int = 1) -> str:
    """The median, and the range."""
    return f"{np.median(values):.{decimals}f} ({min(values):.{decimals}f} to {max(values):.{decimals}f})"
