"""Gnomon's tracker and its peers, on the same frames."""
import json
import time
from pathlib import Path
from typing import Any, Callable

import apriltag  # type: ignore[import]
import cv2  # type: ignore[import]
import numpy as np

from runs import BUILD, CAMERA, Floats, run

MATRIX = np.array([[1100, 0, 639.5], [0, 1100, 359.5], [0, 0, 1]])
CENTRES_MM = [(32 * column - 112, 80 - 32 * row) for row in range(6) for column in range(8)
              if row in (0, 5) or column in (0, 7)]
CORNERS_MM = np.array([[(x + 12 * dx, y + 12 * dy, 0) for dx, dy in ((-1, 1), (1, 1), (1, -1), (-1, -1))]
                       for x, y in CENTRES_MM], float)

Pose = dict[str, Any]  # as in the log, with "s" for the time that it took
Detector = Callable[[Any], dict[int, Floats]]  # from a grey picture to each tag's corners


def aruco() -> Detector:
    dictionary = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_APRILTAG_36h11)
    is_new = hasattr(cv2.aruco, "ArucoDetector")
    options = cv2.aruco.DetectorParameters() if is_new else cv2.aruco.DetectorParameters_create()
    options.cornerRefinementMethod = cv2.aruco.CORNER_REFINE_SUBPIX

    def detect(grey: Any) -> dict[int, Floats]:
        corners, ids, _ = cv2.aruco.ArucoDetector(dictionary, options).detectMarkers(grey) if is_new else \
            cv2.aruco.detectMarkers(grey, dictionary, parameters=options)
        return {int(tag): quad[0] for tag, quad in zip(ids.ravel(), corners)}
    return detect


def libapriltag() -> Detector:
    """It sees OpenCV's tags half a turn round, and has its pixel centres on halves."""
    detector = apriltag.apriltag("tag36h11", threads=2)
    return lambda grey: {tag["id"]: tag["lb-rb-rt-lt"][[1, 0, 3, 2]] - 0.5 for tag in detector.detect(grey)}


def peer_poses(clip: Path, detect: Detector) -> list[Pose]:
    video, poses = cv2.VideoCapture(str(clip)), []
    while (frame := video.read()[1]) is not None:
        start = time.perf_counter()
        found = {tag: quad for tag, quad in detect(cv2.cvtColor(frame, cv2.COLOR_BGR2GRAY)).items() if tag < len(CORNERS_MM)}
        _, turn, shift = cv2.solvePnP(CORNERS_MM[list(found)].reshape(-1, 3), np.concatenate(list(found.values())), MATRIX, None)
        poses.append({"s": time.perf_counter() - start, "rotation": cv2.Rodrigues(turn)[0], "translation_mm": shift.ravel()})
    return poses


def own_poses(clip: Path) -> list[Pose]:
    return [json.loads(line) for line in run(BUILD / "tools/measure/measure-tracker", clip, CAMERA).printed.splitlines()]


def error_px(poses: list[Pose], truth: list[Pose]) -> float:
    """The mean distance of the tags' corners from their true places."""
    def project(pose: Pose) -> Floats:
        points = CORNERS_MM.reshape(-1, 3) @ np.array(pose["rotation"]).T + pose["translation_mm"]
        return np.asarray(MATRIX[0, 0] * points[:, :2] / points[:, 2:])

    return float(np.mean([np.linalg.norm(project(pose) - project(truth[i % len(truth)]), axis=1) for i, pose in enumerate(poses)]))
