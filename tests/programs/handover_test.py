"""--passes and --export, as a compositor and Blender get them."""
import json
import shutil
import unittest
from pathlib import Path

import cv2
import numpy as np

from harness import CAMERA, CLIP, Case, ffmpeg, main, picture, read_log

SIZE = 480, 270
FOLDER = "a \"shot\" 100% 'é' {x}"

# This runs after blender.py. It reports on every frame, and makes a render quick and keep its layer of objects.
REPORT = """
import bpy, json, os
scene, frames = bpy.context.scene, []
for frame in range(scene.frame_start, scene.frame_end + 1):
    scene.frame_set(frame)
    frames.append([list(row) for row in scene.camera.matrix_world])
json.dump({"cameras": frames, "rate": scene.render.fps / scene.render.fps_base, "names": [o.name for o in scene.objects],
           "markers": {marker.frame - scene.frame_start: marker.name for marker in scene.timeline_markers}}, open("report.json", "w"))
scene.cycles.samples, scene.cycles.use_denoising, scene.cycles.max_bounces = 3, False, 2
scene.world.cycles.sampling_method, scene.world.cycles.sample_map_resolution = "MANUAL", 64
layer = scene.node_tree.nodes.new("CompositorNodeOutputFile")
layer.base_path, layer.format.file_format, layer.format.color_mode = os.getcwd(), "OPEN_EXR", "RGBA"
scene.node_tree.links.new(next(node for node in scene.node_tree.nodes if node.label == "Camera's colours").outputs[0], layer.inputs[0])
"""


def read_exr(path):
    return cv2.imdecode(np.fromfile(path, np.uint8), cv2.IMREAD_UNCHANGED)


def linear(codes):
    return np.where(codes <= 0.04045 * 255, codes / 255 / 12.92, ((codes / 255 + 0.055) / 1.055) ** 2.4)


def coded(light):
    return 255 * np.where(light <= 0.0031308, 12.92 * light, 1.055 * np.maximum(light, 0) ** (1 / 2.4) - 0.055)


class Handover(Case):
    light = "partitions"
    optimises_shaders = False

    def film(self, filters):
        """Makes a clip of one grey frame and then three far-apart ones of the demo, at 30000/1001 a second."""
        ffmpeg("-i", CLIP, "-vf", f"select=not(mod(n\\,4)),scale={SIZE[0]}:{SIZE[1]},drawbox=c=gray:t=fill:enable=eq(n\\,0),"
               f"setpts=N/(30000/1001)/TB,{filters}", "-frames:v", 4, "-r", "30000/1001", "-crf", 10, "-preset", "ultrafast", "clip.mp4")

    def test_the_passes_of_a_mirrored_clip_rebuild_its_composite_and_replace_a_longer_run(self):
        self.film("hflip")
        Path(FOLDER).mkdir()
        Path(FOLDER, "objects.0005.exr").touch()
        self.gnomon("box.gnb", "--input", "clip.mp4", "--mirror", "--camera", CAMERA, "--gamma", 1.6, "--passes", FOLDER,
                    "--output", "out.png")
        self.assertEqual(sorted(path.name for path in Path(FOLDER).iterdir()),
                         [f"{stem}.000{n}.{ending}" for stem, ending in (("gnomon-plate", "png"), ("objects", "exr"), ("shadow", "exr"))
                          for n in range(1, 5)])
        objects, shadow = read_exr(f"{FOLDER}/objects.0004.exr"), read_exr(f"{FOLDER}/shadow.0004.exr")
        rebuilt = objects[..., :3] + (1 - objects[..., 3:]) * shadow * linear(picture(f"{FOLDER}/gnomon-plate.0004.png"))
        self.assertLess(np.abs(coded(rebuilt) - picture("out.png")).max(), 0.5)
        self.assertGreater((objects[..., 3] > 0.2).sum(), 1000)
        self.assertGreater(objects[..., 2].sum(), 3 * objects[..., 0].sum())
        self.assertLess(shadow.min(), 0.8)
        self.assertLess(Path(FOLDER, "objects.0001.exr").stat().st_size, 20000)

    @unittest.skipUnless(shutil.which("blender"), "it needs Blender")
    def test_blender_renders_a_moved_export_of_a_turned_clip_as_gnomon_did(self):
        self.film("transpose=clock")
        self.turn("clip.mp4", 90, "turned.mp4")
        lens = CAMERA.read_text().replace("0., 0., 0., 0., 0.", "-0.06, 0., 0., 0., 0.").replace("6.3950000000000000e+02", "650.")
        Path("lens.yml").write_text(lens.replace("3.5950000000000000e+02", "350."))
        shutil.copy("box.gnb", name := "\"]); raise SystemExit('é')#.gnb")
        Path("scene.json").write_text(json.dumps({"objects": [
            {"model": name, "at_mm": [220, -40], "size_mm": 70, "turntable_s": 0.9},
            {"model": "builtin:cactus", "at_mm": [-150, -20], "size_mm": 130, "animation": 0, "animation_start_s": 0.4}]}))
        said = self.gnomon("scene.json", "--input", "turned.mp4", "--camera", "lens.yml", "--gamma", 1.8, "--export", "first",
                           "--passes", "passes", "--log", "log", "--output", "out.png")
        self.assertIn("1 of 4 frames have no track", said)
        shutil.move("first", FOLDER)
        Path("turned.mp4").unlink()
        Path("report.py").write_text(REPORT)
        self.env["PWD"] = str(Path.cwd())  # Blender trusts it.
        with open("stderr", "ab") as said_too:  # Blender reports a script's errors on standard output.
            self.run_program("blender", "-b", "--factory-startup", "--python-exit-code", 1, "-P", f"{FOLDER}/blender.py",
                             "-P", "report.py", "-o", Path("blender").resolve(), "-f", 4, stdout=said_too)

        report = json.loads(Path("report.json").read_text())
        self.assertAlmostEqual(report["rate"], 30000 / 1001, 3)
        self.assertIn(name[:-4], report["names"])
        self.assertEqual(report["markers"], {"0": "Track lost", "1": "Track found"})
        log = read_log("log")
        for line, camera in zip([log[1], *log[1:]], np.array(report["cameras"]), strict=True):
            rotation = np.array(line["rotation"])
            np.testing.assert_allclose(camera[:3, :3], rotation.T * (1, -1, -1), atol=1e-4)
            np.testing.assert_allclose(camera[:3, 3], -rotation.T @ line["translation_mm"] / 1000, atol=1e-4)

        alpha, their_alpha = read_exr("passes/objects.0004.exr")[..., 3], read_exr("Image0004.exr")[..., 3]
        for half in np.s_[:, :SIZE[0] // 2], np.s_[:, SIZE[0] // 2:]:  # Each holds one object, which may still be fading in.
            self.assertLess(np.abs(alpha[half] / alpha.max() - their_alpha[half]).sum() / their_alpha[half].sum(), 0.04)
        ours, theirs = linear(picture("out.png")), linear(picture("blender0004.png"))
        solid = alpha == alpha.max()
        np.testing.assert_allclose(theirs[solid].mean(0), ours[solid].mean(0), rtol=0.1, atol=0.004)
        self.assertLess(np.abs(coded(theirs) - coded(ours))[:20].mean(), 1.5)  # These rows show only footage.
        shaded = (alpha == 0) & (read_exr("passes/shadow.0004.exr")[..., 1] < 0.85)
        self.assertAlmostEqual(theirs[shaded].mean() / ours[shaded].mean(), 1, delta=0.08)


if __name__ == "__main__":
    main()
