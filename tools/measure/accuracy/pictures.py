"""What the measures share: running the programs, and the arithmetic of pictures and skies."""
import json
import os
import subprocess
from pathlib import Path
from typing import Any

os.environ["OPENCV_IO_ENABLE_OPENEXR"] = "1"
import cv2  # type: ignore[import]
import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parents[3]
GNOMON = Path(os.environ.get("GNOMON_BUILD", ROOT / "build")) / "gnomon"
ENV = GNOMON.with_name("gnomon-env")

Floats = NDArray[np.float64]


def run(*command: object, ok: tuple[int, ...] = (0,)) -> subprocess.CompletedProcess[str]:
    result = subprocess.run([str(word) for word in command], capture_output=True, text=True, check=False)
    if result.returncode not in ok:
        raise SystemExit(f"{command[0]} failed: {result.stderr}")
    return result


def read_log(path: Path) -> list[dict[str, Any]]:
    return [json.loads(line) for line in path.read_text().splitlines()]


def project(pose: dict[str, Any], focal_px: float, points_mm: NDArray[Any]) -> Floats:
    """Returns pixels from the principal point, for a pose as the log gives it."""
    points = points_mm @ np.array(pose["rotation"]).T + pose["translation_mm"]
    return np.asarray(focal_px * points[:, :2] / points[:, 2:])


def degrees_between(a: Floats, b: Floats) -> float:
    return round(float(np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b)), a @ b))), 2)


def linear(path: Path) -> Floats:
    return np.asarray((cv2.imread(str(path)) / 255) ** 2.2)


def coded(light: Floats, gamma: float = 2.2) -> Floats:
    return np.asarray(np.clip(light, 0, 1) ** (1 / gamma))


def write_coded(path: Path, light: Floats, gamma: float = 2.2) -> Path:
    cv2.imwrite(str(path), np.round(255 * coded(light, gamma)).astype(np.uint8))
    return path


def read_map(path: Path) -> Floats:
    return np.asarray(np.maximum(np.nan_to_num(cv2.imread(str(path), cv2.IMREAD_UNCHANGED)[..., :3]), 0))


def turned(sky: Floats, turn_deg: float) -> Floats:
    """As film.py does it."""
    return np.roll(sky, round(-turn_deg / 360 * sky.shape[1]), 1)


def directions_of(sky: Floats) -> tuple[Floats, Floats]:
    """Of each texel, and its polar angle."""
    rows, columns = sky.shape[:2]
    polar, azimuth = np.meshgrid((np.arange(rows) + 0.5) / rows * np.pi,
                                 (0.5 - (np.arange(columns) + 0.5) / columns) * 2 * np.pi, indexing="ij")
    return np.stack([np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)], -1), polar
