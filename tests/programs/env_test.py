"""gnomon-env, and gnomon's ways of getting its light."""
import json
from pathlib import Path

import cv2
import numpy as np

from harness import (CAMERA, DEMO_LAMP, ENV, ROOT, SHARED, Case, degrees_between, directions, ffmpeg, main, needs_shared, picture, pixel_of,
                     read_log, read_sky)

PHOTO = "--input", "photo.png", "--camera", CAMERA


def write_sky(path, toward, options=()):
    """A blue sky, a window, and a red lamp."""
    d, _ = directions(48)
    window = 8 * ((d[..., 1] < -0.8) & (d[..., 2] > 0.1) & (d[..., 2] < 0.4))
    lamp = 400 * np.exp(300 * (d @ toward / np.linalg.norm(toward) - 1))
    sky = ((0.1, 0.2, 0.4) + window[..., None] + lamp[..., None] * (1, 0.6, 0.4)).astype(np.float32)
    cv2.imencode(Path(path).suffix.lower(), sky[..., ::-1], options)[1].tofile(path)
    return sky


def l2_error(sky, fit):
    weight = directions(len(sky))[1][..., None]
    return np.sqrt((weight * (fit - sky) ** 2).sum() / (weight * sky ** 2).sum())


class Environment(Case):
    def env_tool(self, *arguments, status=0):
        """Returns what it printed."""
        with open("stdout", "wb") as stdout:
            self.run_program(ENV, *arguments, status=status, stdout=stdout)
        return Path("stdout").read_text()

    def errors(self, *arguments):
        rows = self.env_tool("fit", *arguments).splitlines()[1:]
        return {row[:14].strip(): float(row.split()[-1]) for row in rows}

    def test_an_estimate_is_a_map_in_blender_s_layout_that_lights_a_scene_as_the_solver_does(self):
        lamps = self.env_tool("estimate", "photo.png", "--camera", CAMERA, "-o", "ciel été.exr")
        self.assertRegex(lamps, r"128\.\d +5[67]\.\d")
        sky = read_sky("ciel été.exr")
        toward, area = directions(512)
        self.assertLess(degrees_between(toward.reshape(-1, 3)[sky.sum(2).argmax()], DEMO_LAMP), 1)
        desk_shade = (sky * (area * np.maximum(toward[..., 2], 0))[..., None]).sum((0, 1)) * np.pi / 512 ** 2
        self.gnomon("box.gnb", *PHOTO, "-o", "solved.png", "--log", "log")
        line, = read_log("log")
        x, y = pixel_of(line, (-70, 50, 0))
        paper = ((picture("photo.png")[y - 5:y + 5, x - 5:x + 5, ::-1] / 255) ** 2.2).mean((0, 1))
        np.testing.assert_allclose(0.8 * desk_shade, paper, rtol=0.08)
        self.assertEqual((line["light"]["method"], line["light"]["trust"], line["light"]["advice"]), ("solver", 1, "none"))
        self.assertLess(degrees_between(line["light"]["lobes"][0]["direction"], DEMO_LAMP), 1)

        self.gnomon("box.gnb", *PHOTO, "--light", "ciel été.exr", "-o", "given.png")
        self.gnomon("box.gnb", *PHOTO, "--light", "partitions", "-o", "soft.png")
        given, soft = (np.abs(picture(name) - picture("solved.png")).mean() for name in ("given.png", "soft.png"))
        self.assertLess(given, 0.3 * soft)

    def test_a_given_sky_casts_its_own_shadow_in_any_compression(self):
        Path("scene.json").write_text(json.dumps({"objects": [{"model": "box.gnb", "at_mm": [220, 0]}]}))
        dwab = cv2.IMWRITE_EXR_COMPRESSION, cv2.IMWRITE_EXR_COMPRESSION_DWAB
        for name, toward, options in (("a.EXR", (1, 0, 1), dwab), ("b.hdr", (-1, 0, 1), ())):
            write_sky(name, toward, options)
            self.gnomon("scene.json", *PHOTO, "--light", name, "-o", "out.png", "--log", "log")
            line, = read_log("log")
            self.assertLess(degrees_between(line["light"]["lobes"][0]["direction"], toward), 1)
            ratio = (picture("out.png")[..., 2] + 1) / (picture("photo.png")[..., 2] + 1)
            behind, before = (pixel_of(line, (220 + side * 65 * toward[0], -15, 0)) for side in (-1, 1))
            self.assertLess(ratio[behind[1], behind[0]], 0.7)
            self.assertGreater(ratio[before[1], before[0]], 0.95)

    def test_lossy_compressions_keep_their_values(self):
        sky = np.linspace((0.5, 1, 2), (1, 2, 4), 32, dtype=np.float32)[:, None].repeat(64, 1)
        for name in ("DWAA", "DWAB", "B44", "PXR24"):
            cv2.imwrite("in.exr", sky, (cv2.IMWRITE_EXR_COMPRESSION, getattr(cv2, f"IMWRITE_EXR_COMPRESSION_{name}")))
            self.run_program(ENV, "wavelet", "in.exr", "--beta", 1, "-o", "out.exr")
            np.testing.assert_allclose(read_sky("out.exr")[..., ::-1], sky, rtol=0.02, err_msg=name)

    def test_a_truncated_sky_gets_one_message_and_none_of_a_library(self):
        for name in "sky.exr", "sky.hdr":
            write_sky(name, (1, 1, 1))
            Path(name).write_bytes(Path(name).read_bytes()[:-100])
            self.env_tool("fit", name, "--lobes", 1, "-o", "out.exr", status=1)
            self.assertEqual(self.said(), f"gnomon-env: {name}: the file is truncated in its pixels; copy or save it again\n")

    def test_a_clip_gives_its_longest_light_or_that_of_a_time_and_a_lamp_comes_on_in_its_own_frame(self):
        """Two shots from one viewpoint add up to a room with more lamps."""
        shots = ROOT / "tests/reference/shots"
        room, lamp = ((picture(shots / name / "plate.jpg") / 255) ** 2.2 for name in ("lamps", "metals"))
        for name, light in ("off.bmp", 0.45 * room), ("on.bmp", 0.45 * room + 0.6 * lamp):
            cv2.imwrite(name, np.round(255 * np.minimum(light, 1) ** (1 / 2.2)).astype(np.uint8))
        ffmpeg("-loop", 1, "-r", 30, "-i", "off.bmp", "-loop", 1, "-r", 30, "-i", "on.bmp", "-filter_complex",
               "[0]trim=end_frame=5[a];[a][1]concat", "-frames:v", 13, "-preset", "ultrafast", "-pix_fmt", "yuv420p", "à 100%.MP4")
        camera, switched_on = ("--camera", shots / "lamps/camera.yml"), r"\n *-15[12]\.\d +5[67]\.\d"
        self.assertRegex(self.env_tool("estimate", "à 100%.MP4", *camera, "-o", "a.exr"), switched_on)
        self.assertRegex(self.said(), "the light changes; this is the one from 0.2 to")
        self.assertNotRegex(self.env_tool("estimate", "à 100%.MP4", *camera, "--time", 0.16, "-o", "a.exr"), switched_on)
        self.gnomon("--input", "à 100%.MP4", *camera, "--log", "log")
        self.assertEqual([degrees_between(line["light"]["lobes"][0]["direction"], (-0.4812, -0.2571, 0.8381)) < 1 for line in read_log("log")],
                         [False] * 5 + [True] * 8)

    def test_a_clip_without_the_sheet_or_a_time_that_is_not_in_the_input_is_refused(self):
        ffmpeg("-f", "lavfi", "-i", "color=gray:64x64", "-frames:v", 3, "blank.mp4")
        ffmpeg("-i", "photo.png", "-s", "640x360", "short.mp4")
        Path("junk.mp4").write_text("junk")
        for arguments, words in (("blank.mp4", "blank.mp4: the sheet was not found"), ("junk.mp4", "junk.mp4: not a video"),
                                 ("short.mp4 --time 1 --light kernel", "beyond its end"), ("photo.png --time 0", "is a photo")):
            self.env_tool("estimate", *arguments.split(), "-o", "a.exr", status=1)
            self.assertIn(words, self.said())
        self.assertFalse(Path("a.exr").exists())

    def test_a_model_stands_in_for_the_probe(self):
        """A ball of the shell's size and place casts nearly its shadow."""
        rings = [(np.sin(a) * 25, 45 + np.cos(a) * 25) for a in np.linspace(0, 3, 12)] + [(3, 2), (15, 2), (15, 0)]
        points = [(100 + r * np.cos(t), r * np.sin(t), z) for r, z in rings for t in np.arange(16) / 8 * np.pi]
        faces = [(16 * i + j + 1, 16 * i + 17 + j, 16 * i + 17 + (j + 1) % 16, 16 * i + 1 + (j + 1) % 16)
                 for i in range(len(rings) - 1) for j in range(16)]
        Path("ball.obj").write_text("".join("v %f %f %f\n" % p for p in points) + "".join("f %d %d %d %d\n" % f for f in faces))
        common = ("estimate", "photo.png", "--object", "ball.obj", "--up", "z", "--size-mm", 70,
                  "--object-albedo", 0.04, "-o", "a.exr")
        self.assertRegex(self.env_tool(*common, "--turn", 90, "--at", "0,-100"), r"\n +12[6-9]\.\d +5[5-8]\.\d")
        ffmpeg("-loop", 1, "-i", "photo.png", "-frames:v", 2, "-preset", "ultrafast", "-crf", 10, "clip.mp4")
        self.assertRegex(self.env_tool("estimate", "clip.mp4", *common[2:], "--turn", 90, "--at", "0,-100"), r"\n +12[6-9]\.\d +5[5-8]\.\d")
        self.env_tool(*common, "--at", "500,0", status=1)
        self.assertIn("check its place and size", self.said())

    def test_a_fit_keeps_the_size_reports_its_true_error_and_beats_harmonics(self):
        sky = write_sky("sky.exr", (1, 1, 1))
        for options in (("--dictionary", "iso", "--form", "l1"), ("--dictionary", "vmf", "--on-grid"), ()):
            errors = self.errors("sky.exr", "--lobes", 2, *options, "-o", "fit.exr")
            self.assertAlmostEqual(errors["lobes"], l2_error(sky, read_sky("fit.exr")), 3)
            self.assertLess(errors["lobes"], 0.8 * errors["25 harmonics"])
        self.assertLess(errors["lobes"], min(errors["harmonics"], errors["Haar wavelets"]))
        self.errors("sky.exr", "--lobes", 1, "--dictionary", "learned", "-o", "fit.exr")
        self.assertIn("learned from this sky", self.said())

    @needs_shared
    def test_sixteen_lobes_beat_25_harmonics_on_a_real_sky(self):
        errors = self.errors(SHARED / "data/skies/palermo_square.exr", "--lobes", 16, "--dictionary", "iso", "-o", "fit.exr")
        self.assertLess(errors["lobes"], 0.8 * errors["25 harmonics"])

    def test_transport_rows_compress_better_than_with_wavelets(self):
        row = self.env_tool("compress", "--lobes", 2).splitlines()[-1]
        count, lobes, numbers, _, _, haar, haar_numbers = map(float, row.split())
        self.assertEqual((count, numbers, haar_numbers), (2, 9, 9))
        self.assertLess(lobes, 0.8 * haar)

    def test_wrong_usage_is_explained(self):
        self.assertIn("gnomon-env estimate", self.env_tool("--help"))
        self.assertRegex(self.env_tool("--version"), r"^gnomon-env \d")
        for arguments, words in (("", "start with a command"), ("fit a.exr -o b.exr", "--lobes N"),
                                 ("fit a.exr --lobes 0 -o b.exr", "--lobes"), ("fit a.exr --lobes 2 -o a.exr", "a.exr"),
                                 ("fit a.exr --lobes 2 --dictionary x -o b.exr", "iso, aniso"),
                                 ("fit a.exr --lobes 2 --camera c -o b.exr", "not an option of fit"),
                                 ("estimate photo.png -o b.png", "FILE.exr"), ("estimate photo.png --at 1,2 -o b.exr", "--object"),
                                 ("estimate photo.png --object a --at 1 -o b.exr", "such as 20,-15")):
            self.env_tool(*arguments.split(), status=2)
            self.assertIn(words, self.said())

    def test_bad_input_is_named_and_the_old_output_is_kept(self):
        Path("old.exr").write_text("kept")
        Path("bad.exr").write_text("not a sky")
        ffmpeg("-f", "lavfi", "-i", "color=gray:320x240", "-frames:v", 1, "blank.png")
        for arguments, words in (("fit bad.exr --lobes 2", "bad.exr: not an OpenEXR"), ("estimate none.jpg", "none.jpg"),
                                 ("estimate blank.png", "blank.png: the sheet was not found")):
            self.env_tool(*arguments.split(), "-o", "old.exr", status=1)
            self.assertIn(words, self.said())
        self.assertEqual(Path("old.exr").read_text(), "kept")
        self.assertIn("bad.exr: not an OpenEXR", self.gnomon(*PHOTO, "--light", "bad.exr", status=1))

    def test_without_a_probe_the_user_is_told_and_the_partitions_serve(self):
        photo = picture("photo.png").astype(np.uint8)
        photo[240:390, 400:515] = np.median(photo[330:360, 320:360], (0, 1))
        cv2.imwrite("photo.png", photo)
        self.assertIn("stand it in the middle", self.gnomon(*PHOTO, "--log", "log"))
        light = read_log("log")[0]["light"]
        self.assertEqual((light["trust"], light["advice"]), (0, "no_probe"))
        self.assertTrue(light["lobes"])


main()
