"""Photos and clips as phones take them, and the calibrations that go with them."""
import json
import shutil
import struct
import zlib
from pathlib import Path

import cv2
import numpy as np

from charts import CENTRE, DISTORTION, FOCAL, GOOD_POSES, Lens, chessboard
from harness import CALIBRATE, CAMERA, ENV, KIT, ROOT, Case, ffmpeg, main, picture, read_log, read_sky

FAULTS = ROOT / "tests/faults"

# For an EXIF orientation, this takes a point in the sensor's axes to the upright picture's.
TURNS = {1: np.eye(3), 3: np.diag([-1, -1, 1]), 6: np.array([[0, -1, 0], [1, 0, 0], [0, 0, 1]]), 8: np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 1]])}


def write_photo(name, pixels, orientation=1, focal_35mm=0):
    exif = b"eXIfII*\0" + struct.pack("<IH" + "HHII" * 2 + "IHHHIII", 8, 2, 0x112, 3, 1, orientation, 0x8769, 4, 1, 38, 0, 1, 0xa405, 3, 1, focal_35mm, 0)
    png = cv2.imencode(".png", np.uint8(pixels))[1].tobytes()
    Path(name).write_bytes(png[:33] + struct.pack(">I", len(exif) - 4) + exif + struct.pack(">I", zlib.crc32(exif)) + png[33:])
    return name


class Photos(Case):
    light = "partitions"
    optimises_shaders = False

    def observe(self, source, *words):
        self.gnomon("--input", source, "--log", "log", *words)
        return read_log("log")[0]

    def off_centre_photo(self):
        """Crops the demo's photo, so that a camera that is not turned with it has the wrong centre."""
        Path("lens.json").write_text(json.dumps({"mtx": [[1100, 0, 539.5], [0, 1100, 319.5], [0, 0, 1]], "image_size": [1180, 680]}))
        return picture("photo.png")[40:, 100:]

    def test_a_calibration_turns_with_a_photo_or_a_clip(self):
        pixels = self.off_centre_photo()
        level = self.observe(write_photo("level.png", pixels), "--camera", "lens.json")
        ffmpeg("-i", "level.png", "-pix_fmt", "yuv420p", "-crf", 12, "-preset", "ultrafast", "level.mp4")
        ffmpeg("-i", "level.png", "-vf", "hflip", "-pix_fmt", "yuv420p", "-crf", 12, "-preset", "ultrafast", "selfie.mp4")
        self.turn("level.mp4", 90, "upright.mp4")
        self.turn("selfie.mp4", 90, "upright selfie.mp4")
        for tag, source, *words in (3, write_photo("over.png", pixels, 3)), (8, "upright.mp4"), (6, "upright selfie.mp4", "--mirror"):
            line = self.observe(source, "--camera", "lens.json", *words)
            np.testing.assert_allclose(line["translation_mm"], TURNS[tag] @ level["translation_mm"], atol=1.5, err_msg=source)
            np.testing.assert_allclose(line["rotation"], TURNS[tag] @ level["rotation"], atol=0.003, err_msg=source)

    def test_a_phone_s_files_give_one_pose(self):
        shutil.copy(FAULTS / "phone/plate.heic", "IMG 0001")  # Its content alone says that it is a photo.
        Path("lens.yml").write_text(CAMERA.read_text() + "lens: wide\n")
        level = self.observe("IMG 0001", "--camera", "lens.yml")
        self.assertIn('lens.yml: ignoring the unknown or repeated key "lens"', self.said())
        upright = self.observe(FAULTS / "phone/portrait-exif6.jpg", "--camera", CAMERA)
        np.testing.assert_allclose(upright["translation_mm"], TURNS[6] @ level["translation_mm"], atol=0.5)
        self.assertIn("nosize.yml: gives no size", self.gnomon("--input", FAULTS / "phone/exif6.webp", "--camera", FAULTS / "camera-files/nosize.yml", status=1))

    def test_the_exif_focal_length_is_only_a_first_guess(self):
        self.assertAlmostEqual(self.observe(write_photo("wrong.png", picture("photo.png"), focal_35mm=120))["focal_px"], 1100, delta=15)
        self.run_program(KIT, "paper", "-o", "kit")
        sheet = cv2.resize(cv2.imread("kit/sheet.png", 0), (594, 420), interpolation=cv2.INTER_AREA)
        face_on = cv2.GaussianBlur(np.pad(30 + 0.7 * sheet, ((30, 30), (63, 63)), constant_values=90), (0, 0), 0.7)  # Any lens could have taken it.
        self.assertAlmostEqual(self.observe(write_photo("far.png", face_on, focal_35mm=77))["focal_px"], 720 * 77 / 36, delta=150)

    def test_gnomon_env_turns_the_calibration_too(self):
        pixels, skies = self.off_centre_photo(), []
        ffmpeg("-i", write_photo("level.png", pixels), "-pix_fmt", "yuv420p", "-crf", 12, "-preset", "ultrafast", "level.mp4")
        self.turn("level.mp4", 90, "upright.mp4")
        for source in "level.png", write_photo("upright.png", pixels, 6), "upright.mp4":
            self.run_program(ENV, "estimate", source, "--light", "partitions", "--camera", "lens.json", "-o", "sky.exr")
            skies.append(read_sky("sky.exr"))
        self.assertLess(max(np.abs(sky - skies[0]).mean() for sky in skies), 0.05 * skies[0].mean())

    def test_photos_with_mixed_turns_calibrate_as_one_camera(self):
        lens = Lens()
        photos = [write_photo(f"{i}.png", lens.shoot(chessboard(), pose), tag) for i, (pose, tag) in enumerate(zip(GOOD_POSES, (1, 6, 3, 6, 8, 5, 6, 2)))]
        said = self.run_program(CALIBRATE, *photos, "-o", "camera.json")
        self.assertIn("8 views", said)
        file = json.loads(Path("camera.json").read_text())
        self.assertEqual((file["image_width"], file["image_height"], file["gnomon_orientation"]), (640, 360, 6))
        np.testing.assert_allclose(file["camera_matrix"]["data"][:6], [FOCAL, 0, CENTRE[0], 0, FOCAL, CENTRE[1]], atol=1.5)
        self.assertAlmostEqual(file["distortion_coefficients"]["data"][0], DISTORTION[0], delta=0.01)


main()
