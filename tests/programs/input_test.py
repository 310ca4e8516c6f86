"""Videos and photos as cameras and phones write them."""
import shutil
import struct
from pathlib import Path

import cv2
import numpy as np

from harness import CAMERA, CLIP, ROOT, Case, ffmpeg, main, picture, probe, read_log


class Input(Case):
    light = "partitions"

    def test_every_matrix_range_and_depth_gives_the_same_colours(self):
        colours = np.array([[[200, 30, 40], [30, 190, 50]], [[40, 50, 220], [20, 20, 20]]], np.uint8)
        cv2.imwrite("bars.png", colours.repeat(64, 0).repeat(64, 1))
        for name, matrix, extent, pixels, codec in (
                ("709.mp4", "bt709", "tv", "yuv420p", "libx264"), ("601.mp4", "smpte170m", "tv", "yuv420p", "libx264"),
                ("full.webm", "bt709", "pc", "yuv420p", "libvpx-vp9"), ("444.mkv", "bt709", "tv", "yuv444p", "ffv1"),
                ("deep.mkv", "bt709", "pc", "yuv420p10le", "ffv1"), ("camera.avi", "bt470bg", "pc", "yuvj422p", "mjpeg")):
            with self.subTest(name):
                scale = f"scale=out_color_matrix={'bt709' if matrix == 'bt709' else 'bt601'}:out_range={extent}"
                ffmpeg("-i", "bars.png", "-vf", scale + ":flags=accurate_rnd", "-pix_fmt", pixels, "-c:v", codec,
                       "-crf", 2, "-q:v", 1, "-colorspace", matrix, "-color_range", extent, name)
                self.gnomon("--input", name, "--output", "out.png", "--output", "out.mp4")
                np.testing.assert_allclose(picture("out.png")[32::64, 32::64], colours, atol=3)
                ffmpeg("-i", "out.mp4", "-vf", "scale=flags=accurate_rnd+full_chroma_int", "recorded.png")
                np.testing.assert_allclose(picture("recorded.png")[32::64, 32::64], colours, atol=5)

    def test_footage_keeps_its_own_codes_where_nothing_is_drawn_unless_it_is_turned(self):
        """The upper left corner is brighter than white, which no conversion to RGB would keep."""
        ffmpeg("-i", CLIP, "-frames:v", 1, "-vf", "geq='if(lt(X,64)*lt(Y,64),250,lum(X,Y))':'cb(X,Y)':'cr(X,Y)'", "-crf", 10, "-colorspace", "bt709", "bright.mp4")
        self.turn("bright.mp4", 180, "turned.mp4")
        for words, corner, code in (["bright.mp4"], (30, 30), 250), (["bright.mp4", "--mirror"], (30, -30), 235), (["turned.mp4"], (-30, -30), 235):
            self.gnomon("box.gnb", "--camera", CAMERA, "--input", *words, "--output", "out.mp4")
            ffmpeg("-i", "out.mp4", "out.yuv")
            self.assertAlmostEqual(int(np.fromfile("out.yuv", np.uint8, 1280 * 720).reshape(720, 1280)[corner]), code, delta=2, msg=words)

    def test_a_turned_video_is_upright(self):
        ffmpeg("-i", "photo.png", "-s", "320x180", "-pix_fmt", "yuv420p", "flat.mp4")
        for degrees in (90, 180, 270):
            self.turn("flat.mp4", degrees, "turned.mp4")
            ffmpeg("-i", "turned.mp4", "player.png")
            self.gnomon("--input", "turned.mp4", "--output", "out.png")
            self.assertLess(np.abs(picture("out.png") - picture("player.png")).mean(), 2.5)

    def test_an_anamorphic_clip_is_tracked_and_recorded_in_square_pixels(self):
        self.gnomon("--input", ROOT / "tests/faults/phone/anamorphic.mp4", "--log", "log", "-o", "out.mp4")
        line, video = read_log("log")[0], probe("out.mp4")
        np.testing.assert_allclose((line["focal_px"], line["translation_mm"][2]), (1650, 565), rtol=0.01)
        self.assertEqual((video["width"], video["height"], video.get("sample_aspect_ratio", "1:1")), (1920, 1080, "1:1"))
        for width, focal in (1440, 1237.5), (1920, 1650):
            Path("lens.yml").write_text(f"image_width: {width}\nimage_height: 1080\ncamera_matrix: [{focal},0,{width / 2 - 0.5},0,1650,539.5,0,0,1]")
            self.gnomon("--input", ROOT / "tests/faults/phone/anamorphic.mp4", "--camera", "lens.yml", "--log", "log")
            np.testing.assert_allclose(read_log("log")[0]["translation_mm"], line["translation_mm"], atol=0.5)

    def test_a_clip_that_changes_size_is_followed_and_one_that_changes_shape_is_named(self):
        for number, change in enumerate(("scale=640:360", "scale=960:540", "crop=960:720,scale=640:480")):
            ffmpeg("-i", CLIP, "-frames:v", 2, "-vf", change, "-preset", "ultrafast", f"{number}.h264")
        Path("all.h264").write_bytes(b"".join(Path(f"{number}.h264").read_bytes() for number in range(3)))
        said = self.gnomon("--input", "all.h264", "--camera", ROOT / "calib/demo.yml", "--log", "log")
        self.assertEqual(said.count("changes shape"), 1)
        self.assertIn("all.h264: at 0.1 s the picture changes shape, from 640 x 360 to 640 x 480", said)
        places = np.array([line["translation_mm"] for line in read_log("log")]).reshape(3, 2, 3)
        self.assertLess(np.abs(places - places[0]).max(), 2)

    def test_a_photo_is_turned_as_its_exif_says(self):
        jpeg = cv2.imencode(".jpg", np.rot90(picture("photo.png")).astype(np.uint8))[1].tobytes()
        exif = b"Exif\0\0II*\0" + struct.pack("<IHHHIII", 8, 1, 0x0112, 3, 1, 6, 0)
        Path("phone.JPG").write_bytes(jpeg[:2] + b"\xff\xe1" + struct.pack(">H", len(exif) + 2) + exif + jpeg[2:])
        self.gnomon("--input", "phone.JPG", "--output", "out.png")
        self.assertLess(np.abs(picture("out.png") - picture("photo.png")).mean(), 2)

    def test_a_name_is_never_a_url_and_a_playlist_is_not_followed(self):
        ffmpeg("-i", CLIP, "-frames:v", 2, "short.mp4")
        shutil.copy("short.mp4", "concat:a|b %d.mp4")
        self.assertIn("2 frames", self.gnomon("--input", "concat:a|b %d.mp4", "--output", "pipe:1.mp4"))
        self.assertTrue(Path("pipe:1.mp4").exists())
        Path("list.mp4").write_text("ffconcat version 1.0\nfile short.mp4\n")
        self.assertIn("list.mp4: not a video", self.gnomon("--input", "list.mp4", status=1))

    def test_a_video_cut_short_gives_the_frames_that_it_has(self):
        ffmpeg("-i", CLIP, "-c", "copy", "-movflags", "faststart", "whole.mp4")
        Path("cut.mp4").write_bytes(Path("whole.mp4").read_bytes()[:400000])
        self.assertIn("cut.mp4: the video is damaged or cut short", self.gnomon("--input", "cut.mp4", "--log", "log"))
        self.assertTrue(10 < len(read_log("log")) < 60)

    def test_a_camera_file_is_fitted_to_the_size_or_refused(self):
        camera = CLIP.parents[2] / "calib/demo.yml"
        ffmpeg("-i", "photo.png", "-s", "2560x1440", "large.png")
        ffmpeg("-i", "photo.png", "-vf", "crop=960:720", "narrow.png")
        poses = []
        for name in ("photo.png", "large.png"):
            self.gnomon("--input", name, "--camera", camera, "--log", "log")
            poses.append(read_log("log")[0]["translation_mm"])
        np.testing.assert_allclose(poses[0], poses[1], atol=0.2)
        self.assertIn("demo.yml: is for pictures of 1280 x 720",
                      self.gnomon("--input", "narrow.png", "--camera", camera, status=1))


main()
