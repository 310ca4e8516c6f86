"""Nothing is lost to an output's name, to a signal in the middle of a long step, or to a broken standard output."""
import json
import os
import shutil
import signal
from pathlib import Path

from desktop import WindowCase
from harness import BAKE, BUILD, ENV, GNOMON, KIT, OPERATOR, PROGRAMS, ROOT, Case, main, picture, probe, read_log


def contents():
    """Of every file that is the user's."""
    return {path: path.read_bytes() for path in Path().rglob("*")
            if path.is_file() and path.parts[0] not in ("cache", "config", "stderr", "stalled")}


def write_textured_model():
    Path("a.obj").write_text("mtllib a.mtl\nusemtl a\nv 0 0 0\nv 60 0 0\nv 0 60 0\nvt 0 0\nvt 1 0\nvt 0 1\nf 1/1 2/2 3/3\n")
    Path("a.mtl").write_text("newmtl a\nmap_Kd t.png\n")
    shutil.copy("photo.png", "t.png")


class Overwriting(Case):
    def test_no_program_replaces_what_its_input_refers_to(self):
        write_textured_model()
        Path("scene.json").write_text(json.dumps({"objects": [{"model": "a.obj", "hidden": True}]}))
        for folder in "skies", "kit":
            Path(folder).mkdir()
        for name in "skies/1.exr", "gold.binary", "marks.txt":
            Path(name).write_text("precious")
        for link, target in ("t.exr", "t.png"), ("w.gns", "skies/1.exr"), ("g.png", "gold.binary"), ("m.png", "marks.txt"):
            Path(link).symlink_to(target)
        shutil.copy(ROOT / "probes/sun-path.json", "kit/kit.json")
        before, headless = contents(), (GNOMON, "--headless", "--input", "photo.png")
        for command in ((*headless, "a.obj", "-o", "t.png"), (*headless, "scene.json", "-o", "new.png", "--log", "a.mtl"),
                        (BAKE, "a.obj", "-o", "a.mtl"), (ENV, "estimate", "photo.png", "--object", "a.obj", "-o", "t.exr"),
                        (ENV, "estimate", "photo.png", "--light", "face", "--landmarks", "marks.txt", "--show-fit", "m.png", "-o", "new.exr"),
                        (ENV, "shade", "skies/1.exr", "--brdf", "gold.binary", "--ball", "g.png", "-o", "new.exr"),
                        (ENV, "train", "skies", "-o", "w.gns"), (OPERATOR, "poisson", "photo.png", "t.png", "-o", "t.exr"),
                        (KIT, "kit/kit.json", "-o", "kit", "--latitude", 10, "--longitude", 0, "--date", "2030-01-01")):
            with self.subTest(command):
                self.assertIn("would destroy", self.run_program(*command, status=2))
                self.assertEqual(contents(), before)

    def test_a_kit_is_made_again_beside_its_description_which_stays_as_it_is(self):
        Path("kit").mkdir()
        text = json.dumps(json.loads((ROOT / "probes/paper.json").read_text()))
        Path("kit/kit.json").write_text(text)
        self.run_program(KIT, "kit/kit.json", "-o", "kit")
        self.assertTrue(Path("kit/sheet.pdf").exists())
        self.assertEqual(Path("kit/kit.json").read_text(), text)


class StandardOutput(Case):
    def test_a_failed_write_is_a_failure_with_a_message(self):
        reader, deserted = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, deserted)
        with open("/dev/full", "wb") as full:
            ways = {"stdout": full}, {"stdout": deserted}, {"preexec_fn": lambda: os.close(1)}
            runs = [((program, ("--help", "--version")[i % 2]), ways[i % 3]) for i, program in enumerate(PROGRAMS)]
            runs += [((GNOMON, "--version"), ways[2]), ((OPERATOR, "fluorescence", "highlighter-pink", "--method", "dense"), ways[0])]
            for command, way in runs:
                with self.subTest(command):
                    self.assertIn("standard output: cannot write", self.run_program(*command, status=1, **way))


class Stalling:
    """See tests/support/stall.c."""

    light, optimises_shaders, has_watchdog = "partitions", False, True

    def preload_stall(self):
        self.env["LD_PRELOAD"] = f"{self.env.get('LD_PRELOAD', '')} {BUILD}/tests/stall.so"

    def stop_when_stalled(self, process, status, number=signal.SIGTERM):
        Path("stall").touch()
        self.wait_for(lambda: Path("stalled").exists() or self.assertIsNone(process.poll(), self.said()))
        process.send_signal(number)
        said = self.finish(process, status)
        Path("stalled").unlink()
        return said


class Signals(Stalling, Case):
    def test_a_load_that_cannot_be_cancelled_is_left_behind_with_every_file_as_it_was(self):
        self.preload_stall()
        for name in "a.fbx", "old.mp4", "stall":
            Path(name).write_text("old")
        before = contents()
        headless = GNOMON, "--headless", "--light", self.light, "--input", "photo.png", "a.fbx"
        for command, number in (((BAKE, "a.fbx", "-o", "new.gnb"), signal.SIGINT), ((*headless, "-o", "old.mp4"), signal.SIGTERM),
                                ((*headless, "-o", "new.mp4", "--log", "new.log"), signal.SIGINT)):
            self.assertIn("interrupted", self.stop_when_stalled(self.start(*command), 1, number))
            self.assertEqual(contents(), before)

    def test_a_frame_that_never_ends_costs_no_output_and_leaves_the_camera_unlocked(self):
        events = self.plug_in_camera() / "events"
        self.preload_stall()
        process = self.start(GNOMON, "--headless", "--light", self.light, "--webcam-size", "640x360", "--lock-exposure",
                             "-o", "out.mp4", "-o", "last.png", "--export", "shot", "--log", "log")
        self.wait_for(lambda: len(read_log("log")) > 2 and "exposure mode 1" in events.read_text())
        self.assertIn("wrote out.mp4", self.stop_when_stalled(process, 0))
        self.assertGreater(probe("out.mp4")["times"][-1], 0)
        self.assertEqual(picture("last.png").shape, (360, 640, 3))
        self.assertTrue(Path("shot/blender.py").exists())
        self.assertIn("exposure mode 3", events.read_text())

    def test_readers_of_both_standard_streams_that_take_nothing_are_not_waited_for(self):
        ends = os.pipe2(os.O_NONBLOCK)
        for end in ends:
            self.addCleanup(os.close, end)
        os.write(ends[1], bytes(1 << 22))
        os.set_blocking(ends[1], True)
        process = self.start(OPERATOR, "fluorescence", "highlighter-pink", "--method", "dense", "-o", "out.csv", stdout=ends[1], stderr=ends[1])
        self.wait_for(Path("out.csv").exists)
        process.terminate()
        self.finish(process, 1)

    def test_a_model_that_fails_does_not_wait_for_the_bakes_before_it(self):
        Path("junk.glb").write_text("junk")
        self.assertIn("a model failed", self.gnomon("--input", "photo.png", "builtin:still-life", "junk.glb", status=1))
        self.assertEqual(list(Path("cache").rglob("*.gnb")), [])


class Window(Stalling, WindowCase):
    def test_a_stuck_window_keeps_its_recording_and_its_unsaved_work_and_opens_no_model_that_an_output_would_harm(self):
        write_textured_model()
        self.plug_in_camera()
        self.preload_stall()
        self.launch("box.gnb", "--webcam-size", "640x360", "--light", self.light, "--log", "log", "-o", "out.mp4", "-o", "t.png")
        self.wait_for(lambda: len(read_log("log")) > 2)
        self.do("key", "a")
        self.choose("a.obj")
        self.wait_for(lambda: "t.png, which" in self.said())
        self.do("key", "a")
        self.choose("box.gnb")
        self.enter("Turn", 33)
        self.wait_for(lambda: Path("cache/gnomon/last-edit.json").exists() and "33" in Path("cache/gnomon/last-edit.json").read_text())
        self.assertIn("the scene was not saved; there is a copy", self.stop_when_stalled(self.process, 0))
        self.assertEqual([each["turn_deg"] for each in json.loads(Path("cache/gnomon/unsaved-scene.json").read_text())["objects"]], [0, 33])
        self.assertGreater(len(probe("out.mp4")["times"]), 2)


main()
