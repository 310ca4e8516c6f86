"""The three jobs, and a first start, done from the window alone on a laptop's screen."""
import base64
import json
import os
import shutil
import subprocess
import sys
import unittest
from pathlib import Path

import numpy as np

from desktop import WindowCase
from harness import BUILD, CAMERA, CLIP, ROOT, ffmpeg, main, picture, probe

sys.path.append(str(ROOT / "tools/measure/speed"))
from studio import PROGRAMS, SAMPLE_RATE, Studio, sound_of


def write_bottle(path):
    """A blue body of 50 x 30 x 120 mm under a green cap of 20, with a red variant and an animation that raises the cap."""
    corners = np.array([(x, y, z) for x in (-0.5, 0.5) for y in (0, 1) for z in (-0.5, 0.5)], np.float32)
    quads = np.array([(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)])
    arrays = corners[quads[:, (0, 1, 2, 0, 2, 3)].ravel()], np.float32([[0], [2]]), np.float32([(0, 0.12, 0), (0, 0.2, 0)])
    part = lambda material, **more: {"primitives": [{"attributes": {"POSITION": 0}, "material": material, **more}]}
    paint = lambda name, *colour: {"name": name, "pbrMetallicRoughness": {"baseColorFactor": [*colour, 1], "metallicFactor": 0}}
    Path(path).write_text(json.dumps({
        "asset": {"version": "2.0"}, "scenes": [{"nodes": [0, 1]}],
        "nodes": [{"mesh": 0, "scale": [0.05, 0.12, 0.03]}, {"mesh": 1, "scale": [0.02] * 3, "translation": [0, 0.12, 0]}],
        "meshes": [part(0, extensions={"KHR_materials_variants": {"mappings": [{"material": 2, "variants": [0]}]}}), part(1)],
        "materials": [paint("body", 0.05, 0.1, 0.8), paint("cap ##1", 0.05, 0.8, 0.1), paint("red body", 0.8, 0.05, 0.05)],
        "extensions": {"KHR_materials_variants": {"variants": [{"name": "Red"}]}},
        "animations": [{"name": "Open", "samplers": [{"input": 1, "output": 2}], "channels": [{"sampler": 0, "target": {"node": 1, "path": "translation"}}]}],
        "buffers": [{"byteLength": each.nbytes, "uri": "data:application/octet-stream;base64," + base64.b64encode(each.tobytes()).decode()} for each in arrays],
        "bufferViews": [{"buffer": i, "byteLength": each.nbytes} for i, each in enumerate(arrays)],
        "accessors": [{"bufferView": i, "componentType": 5126, "count": len(each), "type": "VEC3" if each.shape[1] == 3 else "SCALAR",
                       "min": each.min(0).tolist(), "max": each.max(0).tolist()} for i, each in enumerate(arrays)]}))


class Jobs(WindowCase):
    screen_size = "1366x768"

    def remember(self, **settings):
        Path("config/gnomon").mkdir(parents=True)
        Path("config/gnomon/settings.json").write_text(json.dumps(settings))

    def pull(self, handle, right, down):
        self.do("mousemove", *self.place_of(handle), "mousedown", 1, "mousemove_relative", "--", right, down, "mouseup", 1)

    def share_of(self, channel):
        """The share of the picture in which one channel is well above both others."""
        shown = self.screen()[50:630, :1046]
        return (shown[..., channel] > 20 + 1.7 * np.delete(shown, channel, 2).max(2)).mean()

    def clock(self):
        return next((label.split(" / ")[0] for label in self.widgets() if " / 0:" in label), None)

    def test_a_product_is_reviewed_at_true_size(self):
        Path("my módels").mkdir()
        write_bottle("my módels/Bottle.GLTF")
        self.launch("--input", "photo.png", "--light", "partitions")
        self.assertEqual(self.window.get_geometry().height, 720)
        self.click("Add a model…", "my módels", "Bottle.GLTF", "Choose")
        self.place_of("50 × 30 × 140 mm")
        self.assertTrue(self.shows("True size"))
        self.wait_for(lambda: self.share_of(0) > 0.005)
        self.enter("Height", "70,0")
        self.wait_for(lambda: self.shows("25 × 15 × 70 mm") and self.shows("50% of its true size"))
        self.pull("Scale handle", 25, -25)
        self.wait_for(lambda: not self.shows("50% of"))
        self.click("1:1", "Variant", "Red")
        self.wait_for(lambda: self.share_of(2) > 0.005 > self.share_of(0))
        self.click("cap ", "matte")
        self.enter("Roughness", 0.5)
        self.click("Animation", "Open", "Hold this pose")
        self.do("mousemove", *self.place_of("Pose", 0.25), "click", 1)
        self.assertTrue(self.widgets()["Save"][-1] and self.widgets()["Record"][-1])

        self.pull("X handle", 40, 0)
        self.pull("Turn handle", 30, 25)
        self.click("Duplicate", "Rename")
        self.do("type", "--delay", 0, "Spare %s\r")
        self.place_of("Spare %s")
        self.enter("Lift", 12)
        self.do("key", "v", "mousemove", 300, 600, "click", 1)
        self.wait_for(lambda: self.shows("Click an object"))
        bottle, spare = self.saved_objects()
        self.assertEqual([bottle.get(key) for key in ("model", "size_mm", "variant", "animation", "animation_paused", "hidden")],
                         ["my módels/Bottle.GLTF", None, "Red", "Open", True, None])
        self.assertEqual({name: paint["roughness"] for name, paint in bottle["parts"].items()}, {"cap ##1": 0.5})
        self.assertAlmostEqual(bottle["animation_start_s"], 0.5, delta=0.1)
        self.assertTrue(215 < bottle["at_mm"][0] < 245 and bottle["at_mm"][1:] == [0] and 10 < bottle["turn_deg"] < 90, bottle)
        self.assertEqual((spare["name"], spare["hidden"], spare["at_mm"][2]), ("Spare %s", True, 12))
        self.assertNotIn("not saved", self.quit())

    def test_a_clip_is_scrubbed_and_exported_whole_with_its_sound(self):
        ffmpeg("-i", CLIP, "-f", "lavfi", "-i", "sine=700", "-t", 0.8, "-s", "640x360", "-preset", "veryfast", "-crf", 16, "phone clip.MOV")
        self.remember(kit="6d")
        self.launch("--light", "partitions")  # There is no camera.
        self.click("Set-up")
        row = self.place_of("Text size")[1]
        self.click("Clip", "Open a clip or a photo…")
        self.choose("phone clip.MOV")
        self.wait_for(lambda: self.clock() not in (None, "0:00.00"))
        self.click("Set-up")
        self.assertEqual(self.place_of("Text size")[1], row)  # An input adds no row above it.
        self.click("Pause (Space)", "To the start (Home)")
        self.wait_for(lambda: self.clock() == "0:00.00")
        self.do("key", "period", "period", "period", "period", "comma")
        self.wait_for(lambda: self.clock() == "0:00.10")
        self.do("mousemove", *self.place_of("Timeline", 0.2), "mousedown", 1, "mousemove", 1300, 300, "mouseup", 1)
        self.wait_for(lambda: self.clock() == "0:00.77")
        self.do("key", "space")
        self.wait_for(lambda: (self.clock() or "9") < "0:00.70")  # It has looped.
        self.do("key", "space", "a")
        self.choose("box.gnb")
        self.wait_for(lambda: self.share_of(2) > 0.005)

        self.click("Clip", "Export this clip…")
        self.choose("phone clip.MOV")
        self.click("Replace")
        self.wait_for(lambda: "writing this would destroy" in self.said())
        paused_at = self.wait_for(self.clock)
        self.click("Export this clip…", "Save here")
        self.wait_for(lambda: "exported " in self.said())
        self.assertEqual([path.name for path in Path().glob("*.mp4")], ["phone clip-gnomon.mp4"])
        np.testing.assert_allclose(probe("phone clip-gnomon.mp4")["times"], np.arange(24) / 30, atol=1e-3)
        sound = sound_of("phone clip-gnomon.mp4")
        self.assertAlmostEqual(np.abs(np.fft.rfft(sound)).argmax() * SAMPLE_RATE / len(sound), 700, delta=5)
        self.assertAlmostEqual(len(sound) / SAMPLE_RATE, 0.8, delta=0.06)
        self.wait_for(lambda: self.clock() == paused_at)
        self.click("To Blender…", "Save here")
        self.wait_for(lambda: self.said().count("exported ") == 2 and not self.shows("Exporting"))
        self.assertTrue(Path("phone clip-blender/blender.py").exists())

        self.saved_objects()
        self.quit()
        self.run_program(BUILD / "gnomon", "scene.json", "--headless", "--light", "partitions", "--input", "phone clip.MOV", "-o", "headless.mp4")
        ffmpeg("-i", "phone clip-gnomon.mp4", "-frames:v", 1, "window.png")
        ffmpeg("-i", "headless.mp4", "-frames:v", 1, "headless.png")
        self.assertLess(np.percentile(np.abs(picture("window.png") - picture("headless.png")), 99.5), 8)

    @unittest.skipUnless(all(map(shutil.which, PROGRAMS)), f"it needs {', '.join(PROGRAMS)}")
    def test_a_teacher_presents_live(self):
        studio = Studio(self.env)
        self.addCleanup(studio.close)
        studio.start_daemon()
        studio.plug_in_microphone(BUILD, "lapel", 1500, 0)
        self.env |= studio.env
        self.plug_in_camera()
        self.remember(kit="6d")
        self.launch("box.gnb", "--input", "photo.png", "--light", "partitions", "--webcam-size", "640x360")
        self.click("Live", "Camera")
        self.click(self.wait_for(lambda: next((label for label in self.widgets() if "Fake" in label), None)))
        self.wait_for(lambda: self.shows("640 × 360") and self.share_of(2) > 0.005)
        self.click("Microphone", "The lapel microphone", "Virtual camera")
        self.do("mousemove", 760, 300, "click", 1)
        self.wait_for(lambda: self.shows("LIVE") and self.shows("Lift handle"))
        consumer = studio.watch_camera("video/x-raw,format=BGRx")
        frame = np.frombuffer(consumer.stdout.read(640 * 360 * 4), np.uint8).reshape(360, 640, 4)[..., :3].astype(int)
        consumer.kill()

        self.click("Clean output window", "Record")
        clean, = self.wait_for(lambda: self.windows("Gnomon output"))
        self.assertEqual(clean.get_full_property(self.display.intern_atom("_MOTIF_WM_HINTS"), 0).value[2], 0)  # It has no border.
        self.wait_for(lambda: self.screen(clean).shape == frame.shape and np.percentile(np.abs(self.screen(clean) - frame), 99.9) < 40)
        self.assertGreater((frame[..., 2] > 30 + 2 * frame[..., :2].max(2)).mean(), 0.005)
        self.assertFalse((frame[..., 0] > frame[..., 2] + 60).any())  # There is no blue handle.
        self.wait_for(lambda: any(label.startswith("REC ") and label >= "REC 0:02" for label in self.widgets()))
        self.click("Stop recording", "Clean output window", "Virtual camera")
        self.wait_for(lambda: not self.windows("Gnomon output") and not studio.node("gnomon"))
        self.do("windowfocus", self.window.id)
        self.quit()
        sound = sound_of(next(Path().glob("gnomon-*.mp4")))
        self.assertAlmostEqual(np.abs(np.fft.rfft(sound)).argmax() * SAMPLE_RATE / len(sound), 1500, delta=20)
        settings = json.loads(Path("config/gnomon/settings.json").read_text())
        self.assertTrue("Fake" in settings["camera"] and (settings["microphone"], settings["use_microphone"]) == ("lapel", True), settings)

    def test_a_first_start_leads_through_printing_a_kit_which_only_the_window_remembers(self):
        Path("bin").mkdir()
        Path("bin/xdg-open").write_text('#!/bin/sh\necho "$1" >>"$HOME/opened"\n')
        Path("bin/xdg-open").chmod(0o755)
        self.plug_in_camera()
        self.launch("--light", "partitions", "--webcam-size", "640x360")
        self.click("Make one of paper…", "Use this folder", "Open for Letter")
        self.wait_for(lambda: Path("opened").exists() and Path("opened").read_text())
        self.assertTrue(os.path.samefile(Path("opened").read_text().strip(), "gnomon-kit/assembly-letter.pdf"))
        self.click("It is ready")
        self.place_of("The sheet is in view")
        self.click("Done", "Set-up")
        place = self.place_of("Match its sharpness and grain")
        self.click("Match its sharpness and grain")
        self.wait_for(lambda: self.shows("Lens estimated") and self.shows("%, by "))
        self.assertEqual(self.place_of("Match its sharpness and grain"), place)  # What is measured moves no control.
        self.quit()

        self.launch("--light", "partitions", "--webcam-size", "640x360")
        self.assertRegex(self.said(), "using the last kit, /.*/gnomon-kit/kit.json")
        self.assertTrue(self.shows("Print a kit…") and not self.shows("choose a kit"))
        self.quit()
        self.assertIs(json.loads(Path("config/gnomon/settings.json").read_text())["match_camera"], False)
        for name in "with", "without":
            self.gnomon("box.gnb", "--input", "photo.png", "--camera", CAMERA, "--light", "partitions", "-o", f"{name}.png")
            shutil.rmtree("config", ignore_errors=True)
        self.assertEqual(Path("with.png").read_bytes(), Path("without.png").read_bytes())

    def test_work_is_saved_through_the_desktops_chooser_and_survives_a_crash(self):
        Path("portal").mkdir()
        portal = subprocess.Popen([BUILD / "tests/mock-portal", Path("portal").resolve()], stdout=subprocess.PIPE, text=True)
        self.addCleanup(portal.communicate)
        self.addCleanup(portal.terminate)
        self.env["DBUS_SESSION_BUS_ADDRESS"] = portal.stdout.readline().strip()
        self.launch("--input", "photo.png", "--light", "partitions")
        Path("portal/answer").write_text(os.path.abspath("box.gnb") + "\n")
        self.click("Add", "A model from a file…")
        self.enter("Turn", 33)
        self.wait_for(lambda: Path("cache/gnomon/last-edit.json").exists() and "33" in Path("cache/gnomon/last-edit.json").read_text()
                      and Path("cache/gnomon/last-edit.lock").read_text() and Path("config/gnomon/settings.json").exists())
        self.process.kill()
        self.process.wait()

        self.launch("--input", "photo.png", "--light", "partitions")
        self.click("Recover", "Add", "box.gnb")  # It is a recent file.
        self.place_of("True size")
        self.do("key", "ctrl+q")
        self.click("Cancel")
        self.wait_for(lambda: not self.shows("not saved"))
        Path("désk.json").write_text("theirs")
        Path("portal/answer").write_text(os.path.abspath("désk") + "\n")
        self.do("key", "ctrl+q")
        self.click("Save it")
        self.place_of("Replace")
        self.assertEqual(Path("désk.json").read_text(), "theirs")
        self.click("Replace")
        self.finish(self.process)
        self.assertEqual([each["turn_deg"] for each in json.loads(Path("désk.json").read_text())["objects"]], [33, 0])
        self.assertIn(f"x11:{self.window.id:x}", Path("portal/requests").read_text().splitlines()[-1])


main()
