"""The window, under Xvfb, driven by a real pointer and keyboard."""
import json
import time
from pathlib import Path

import numpy as np

from desktop import WindowCase
from harness import CALIBRATE, CAMERA, FILTER, GNOMON, ROOT, ffmpeg, main, picture, probe, read_log, read_sky, write_portrait

LAMP_MARK = (160, 220, 240)  # This is the colour of a lamp's line over the desk, with blue first.


class Window(WindowCase):
    def test_beside_a_face_on_a_webcam_a_dropped_model_lands_under_the_pointer(self):
        np.savetxt("marks.txt", write_portrait("photo.png", (0.6, -0.6, 0.53), 400, 250, (1280, 720), 900))
        self.plug_in_camera()
        self.open("--light", "face", "--landmarks", "marks.txt", "--sky-model", "sh9")
        self.wait_for(lambda: read_log("log")[-1]["light"]["skin_albedo"][0])
        self.wait_for(lambda: self.shows("drop a model here"))
        self.do("mousemove", 800, 490)
        self.drop(Path("box.gnb"))
        self.wait_for(lambda: (np.abs(self.screen()[440:490, 770:830] - picture("photo.png")[440:490, 770:830]).max(2) > 60).mean() > 0.4)
        self.quit()

    def test_the_light_is_shown_and_saved(self):
        self.open_photo()
        self.click("Set-up")
        def warm_rows():  # the panel is bluish, but for the picture of this room's light
            blue, _, red = np.moveaxis(self.screen()[:, 1300:1520], -1, 0)
            return ((red > blue + 10).mean(1) > 0.3).sum()

        self.wait_for(lambda: warm_rows() > 25)
        self.do("key", "l")
        self.wait_for(lambda: ".exr" in self.said())
        sky = read_sky(next(Path().glob("*.exr"))).sum(2)
        row, column = np.unravel_index(sky.argmax(), sky.shape)
        np.testing.assert_allclose((90 - row * 180 / 512, 180 - column * 360 / 1024), (56.8, 128.3), atol=1.5)
        self.quit()

    def test_a_near_lamp_is_marked_and_a_typed_check_bar_resizes_the_sheet(self):
        shot = ROOT / "tests/desk/shots/desk-lamp"
        self.open("--input", shot / "plate.jpg", "--camera", shot / "camera.yml")
        self.click("Set-up")
        self.wait_for(lambda: (np.abs(self.screen()[:, :1280] - LAMP_MARK).max(2) < 25).any(1).sum() > 100)
        self.enter("Check bar, mm", 95)
        self.wait_for(lambda: "measure the bar again" in self.said())
        self.quit()

    def test_blocks_are_stacked_and_removed_with_no_bake(self):
        self.open_photo("--light", "partitions")
        self.do("key", "b", "mousemove", *self.at(220, 0, 0), "click", 1)
        for height in (15, 30, 45):
            self.wait_for(lambda: self.orange_at(220, 0, height))
            self.do("mousemove", *self.at(220, 0, height), "click", 1)
        self.wait_for(lambda: self.orange_at(220, 0, 60))
        self.do("mousemove", *self.at(220, 0, 60), "click", 3, "mousemove", 5, 700)
        self.wait_for(lambda: not self.orange_at(220, 0, 60))
        tower, = self.saved_objects()
        self.assertEqual([block[2:] for block in tower["blocks"]], [[z, "#e0803a"] for z in range(3)] + [[3, None]])
        self.assertFalse(list(Path("cache").glob("**/*.gnb")))
        self.quit()

    def test_calibration_shows_what_is_missing_and_refuses_to_end_too_soon(self):
        self.plug_in_camera()
        self.start_display()
        self.process = self.start(CALIBRATE, "-o", "camera.yml")
        self.wait_for(lambda: "views so far: 1" in self.said())
        self.find_window("Gnomon: calibration")
        self.wait_for(self.hint_shows)
        self.do("key", "Return")
        self.assertIn("only 1 distinct view", self.finish(self.process, 1))
        self.assertFalse(Path("camera.yml").exists() or Path("config").exists())

    def test_placing_dragging_and_recording(self):
        self.open_photo()
        self.wait_for(self.hint_shows)
        self.click("Add", "pawn")
        self.enter("To the right", 220)
        self.assertEqual(self.saved_objects()[0]["model"], "builtin:pawn")
        self.assertFalse(Path("cache/gnomon").exists() and any(Path("cache/gnomon").glob("*.gnb")))  # alive mid-bake
        self.wait_for(lambda: self.changed_at(220, 0, 89))

        self.do("key", "r", "mousemove", *self.at(220, -15, 74), "mousedown", 1)
        time.sleep(0.5)
        self.do("mousemove", *self.at(220, 40, 74), "mousemove", *self.at(200, 105, 74), "mouseup", 1)
        self.wait_for(lambda: self.changed_at(200, 120, 89) and not self.changed_at(220, 0, 89))
        self.wait_for(lambda: any(label.startswith("REC ") and label >= "REC 0:02" for label in self.widgets()))
        self.do("key", "r")
        np.testing.assert_allclose(self.saved_objects()[0]["at_mm"], (200, 120), atol=4)

        self.click("Record")
        self.place_of("Stop recording")
        self.click("Snapshot", "Snapshot")
        self.wait_for(lambda: len(list(Path().glob("gnomon-*.png"))) == 2)
        said = self.quit()
        first, second = [line.split()[-1] for line in said.splitlines() if "recorded" in line]
        self.assertGreater(probe(first)["times"][-1], 0.7)
        self.assertGreater(len(probe(second)["times"]), 0)
        ffmpeg("-i", first, "-frames:v", 1, "start.png", "-update", 1, "end.png")
        photo = picture("photo.png")
        for name, place in (("start.png", (220, 0)), ("end.png", (200, 120)), (next(Path().glob("gnomon-*.png")), (200, 120))):
            x, y = self.at(*place, 89)
            self.assertGreater(np.abs(picture(name) - photo)[y, x].max(), 40)
            self.assertLess(np.abs(picture(name) - photo)[:60, :200].max(), 15)  # no overlay

    def test_undoing_a_placement_cancels_its_bake(self):
        """Bakes take turns, so one that went on would reach the cache before the next."""
        Path("chip.obj").write_text("v 0 0 0\nv 9 0 0\nv 0 0.1 0\nf 1 2 3\n")
        self.open_photo("--light", "partitions")
        self.click("Add", "vase")
        self.wait_for(lambda: self.shows("True size") or self.shows("true size"))
        self.do("key", "ctrl+z", "a")
        self.choose("chip.obj")
        self.wait_for(lambda: list(Path("cache").glob("**/*.gnb")))
        self.assertEqual(len(list(Path("cache").glob("**/*.gnb"))), 1)
        self.wait_for(lambda: not self.shows("refining"))
        self.click("Add", "vase")
        self.wait_for(lambda: self.shows("refining"))  # So the one that is baked is the chip.
        self.quit()

    def test_dropping_turning_scaling_deleting_and_undoing(self):
        self.open_photo()
        Path("box.gnb").rename("my bóx.gnb")
        self.wait_for(self.hint_shows)
        self.do("mousemove", *self.at(230, 20, 0))
        self.drop(Path("my bóx.gnb"))
        self.wait_for(lambda: self.changed_at(230, 0, 60))
        self.assert_red(self.screen(), self.at(230, 0, 60))
        self.do("key", "q", "q", "click", 4, "mousedown", 3, "mousemove_relative", 40, 0, "mouseup", 3)
        box, = self.saved_objects()
        self.assertEqual((box["model"], box["turn_deg"], round(box["size_mm"])), ("my bóx.gnb", 50, 66))
        np.testing.assert_allclose(box["at_mm"], (230, 20), atol=1)

        self.do("key", "Delete")
        self.wait_for(lambda: not self.changed_at(230, 0, 60))
        self.do("key", "ctrl+z")
        self.assertEqual(self.saved_objects(), [box])
        self.do("key", "Delete", "ctrl+o")
        self.choose("scene.json")
        self.click("Don't save")
        self.wait_for(lambda: "loaded " in self.said() and self.changed_at(230, 0, 60))

        self.do("key", "h")
        self.wait_for(lambda: self.shows("go to the next look"))
        self.drop(Path("log"))
        self.wait_for(lambda: "log: not a scene" in self.said())
        self.assertNotIn("not saved", self.quit())

    def test_an_object_is_lifted_and_dropped_onto_another_and_one_that_moves_keeps_a_photo_alive(self):
        Path("scene.json").write_text(json.dumps({"objects": [
            {"model": "box.gnb", "at_mm": [215, 0]}, {"model": "box.gnb", "at_mm": [215, -35], "size_mm": 30, "turntable_s": 3}]}))
        self.open_photo("scene.json", "--light", "partitions")
        self.wait_for(lambda: self.changed_at(215, -42, 30))
        before = self.screen()[:, :1280]
        self.wait_for(lambda: (np.abs(self.screen()[:, :1280] - before).max(2) > 40).sum() > 200)
        self.do("mousemove", *self.at(215, -42, 30), "click", 1, "key", "Prior", "Prior", "Next")
        self.assertEqual(self.saved_objects()[1]["at_mm"], [215, -35, 2])
        self.do("key", "d")
        self.assertAlmostEqual(self.saved_objects()[1]["at_mm"][2], 60, 1)
        self.do("key", "ctrl+z")
        self.assertEqual(self.saved_objects()[1]["at_mm"], [215, -35, 2])
        self.quit()

    def test_the_panel_paints_the_selected_object(self):
        self.open_photo("box.gnb", "--light", "partitions")
        self.wait_for(lambda: self.changed_at(205, 0, 90))
        self.do("mousemove", *self.at(205, 0, 90), "click", 1)
        self.click("gold")
        x, y = self.at(205, -25, 90)
        self.wait_for(lambda: self.screen()[y, x, 1] > 0.7 * self.screen()[y, x, 2])  # no longer red
        self.assertEqual(self.saved_objects()[0]["material"], "gold")
        self.do("key", "ctrl+z")
        self.assertNotIn("material", self.saved_objects()[0])
        self.quit()

    def test_a_look_is_chosen_by_key_or_dropped_and_a_broken_one_changes_nothing(self):
        self.open_photo("box.gnb", "--light", "partitions", "--look", "sketch")
        x, y = self.at(205, 0, 90)
        self.wait_for(lambda: self.changed_at(205, 0, 90))
        self.do("key", "k")
        self.wait_for(lambda: self.screen()[y, x].argmax() == 0 and "look: blueprint" in self.said())
        Path("green.json").write_text('{"palette": {"wash": 1, "dark": [0, 1, 0], "light": [0, 1, 0]}}')
        Path("broken.json").write_text('{"edges": {"strength": 7}}')
        self.drop(Path("green.json"))
        self.drop(Path("broken.json"))
        self.wait_for(lambda: 'broken.json: edges: "strength"' in self.said() and self.screen()[y, x].argmax() == 1)
        self.quit()

    def test_the_denoising_brush_paints_undoes_and_saves(self):
        self.start_display()
        ffmpeg("-f", "lavfi", "-i", "color=0xa0a0a0:s=1280x720,format=gbrp,noise=alls=30", "-frames:v", 1, "noisy.png")
        self.process = self.start(FILTER, "noisy.png", "--denoise", "--brush", "-o", "out.png")
        self.find_window("Gnomon: denoising")
        for y in 200, 400:
            self.do("mousemove", 300, y, "mousedown", 1)
            self.wait_for(lambda: self.screen()[y - 8:y + 8, 292:308].std() < 5)
            self.do("mousemove", 600, y, "mouseup", 1)
            self.wait_for(lambda: self.screen()[y - 8:y + 8, 592:608].std() < 5)
        self.do("key", "ctrl+z")
        self.wait_for(lambda: self.screen()[392:408, 440:460].std() > 10)
        self.do("key", "Return")
        self.finish(self.process)
        self.assertLess(picture("out.png")[192:208, 300:600].std(), 5)
        np.testing.assert_array_equal(picture("out.png")[300:], picture("noisy.png")[300:])

    def test_a_covered_lens_and_an_unplugged_camera_give_hints_and_recover(self):
        device = self.plug_in_camera()
        self.env["__EGL_VENDOR_LIBRARY_FILENAMES"] = "none"  # Without EGL the threads share textures, as on a graphics card.
        self.open("box.gnb", "--camera", CAMERA, "--output", "out.mp4")
        self.wait_for(lambda: self.changed_at(205, 0, 90) and not self.hint_shows())
        x, y = self.at(205, 0, 90)
        ffmpeg("-i", "photo.png", "-vf", f"crop=1:1:{x}:{y},scale=1280:720", "-q:v", 3, "-f", "mjpeg", "covered")
        sheet = (device / "MJPG-1280x720").read_bytes()
        Path("covered").rename(device / "MJPG-1280x720")
        self.wait_for(lambda: self.hint_shows() and not self.changed_at(205, 0, 90))

        (device / "laptop").touch()
        (device / "unplugged").touch()
        self.wait_for(lambda: "unplugged; waiting" in self.said())
        (device / "MJPG-1280x720").write_bytes(sheet)
        (device / "renumbered").touch()
        (device / "unplugged").unlink()
        self.wait_for(lambda: self.changed_at(205, 0, 90) and not self.hint_shows())
        self.quit()
        self.assertGreater(len(probe("out.mp4")["times"]), 5)
        self.assertNotIn("another camera", (device / "events").read_text())

    def test_once_the_kit_is_put_away_the_object_stays_and_can_be_dragged(self):
        shot = ROOT / "tests/desk/shots/office"
        ffmpeg("-i", shot / "plate.jpg", "photo.png")
        device = self.plug_in_camera()
        self.open("box.gnb", "--camera", shot / "camera.yml", "--light", "partitions")
        self.wait_for(lambda: self.changed_at(205, 0, 90) and read_log("log")[-1]["sheet"]["scale"] < 0.98)
        self.pose = read_log("log")[-1]
        self.assertEqual(self.pose["anchor"], "sheet")
        self.click("Not now", "Live", "Put the kit away")
        self.wait_for(lambda: read_log("log")[-1]["anchor"] == "desk")

        ffmpeg("-i", "photo.png", "-vf", "drawbox=w=800:color=gray:t=fill", "-q:v", 3, "-f", "mjpeg", "covered")
        Path("covered").rename(device / "MJPG-1280x720")
        self.wait_for(lambda: read_log("log")[-1]["tags"] == 0)
        self.do("mousemove", *self.at(205, 0, 90), "mousedown", 1, "sleep", 0.5, "mousemove", *self.at(260, 60, 90), "mouseup", 1)
        self.wait_for(lambda: self.changed_at(290, 90, 90))
        np.testing.assert_allclose(self.saved_objects()[0]["at_mm"], (260, 60), atol=4)
        self.assertFalse(self.hint_shows())
        self.quit()
        self.assertTrue(all(line["tracked"] for line in read_log("log")))

    def test_a_failure_is_shown_to_one_who_has_no_terminal(self):
        self.start_display()
        process = self.start(GNOMON, "--error-dialog", "100%s.glb")
        window, = self.wait_for(lambda: self.windows("Gnomon cannot go on"))
        self.do("windowfocus", "--sync", window.id, "key", "Escape")
        self.assertIn("100%s.glb: cannot open", self.finish(process, 1))

    def test_the_demo_loops(self):
        self.open("--demo", "box.gnb")
        self.wait_for(lambda: len(read_log("log")) > 70)
        self.quit()
        log = read_log("log")
        self.assertTrue(all(line["tracked"] for line in log))
        np.testing.assert_allclose([line["time_s"] for line in log], np.arange(len(log)) / 30, atol=1e-4)


main()
