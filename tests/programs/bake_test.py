"""gnomon-bake, and baking on first use."""
import os
import pty
import signal
import unittest
from pathlib import Path

import numpy as np

from harness import BAKE, CAMERA, GNOMON, SHARED, Case, main, needs_shared, picture

QUICK = ["--paths", 16, "--texels", 256]
ASSIMP_MODELS = Path("/usr/share/assimp/models")


class Bake(Case):
    light = "partitions"

    def composite(self, model):
        self.gnomon(model, "--input", "photo.png", "--camera", CAMERA, "--output", "out.png")
        return picture("out.png")

    def test_a_baked_file_looks_like_its_model_baked_on_first_use(self):
        first_use = self.composite("box.obj")
        entry, = Path("cache/gnomon").glob("*.gnb")
        stamp = entry.stat().st_mtime_ns
        np.testing.assert_array_equal(self.composite("box.obj"), first_use)
        self.assertEqual(entry.stat().st_mtime_ns, stamp)
        effect = np.abs(first_use - picture("photo.png")).sum()
        self.assertLess(np.abs(self.composite("box.gnb") - first_use).sum(), 0.1 * effect)
        self.run_program(BAKE, "box.obj", "-o", "any name", "--basis", "partitions", "--kit", "6d", "--paths", 64,
                         "--texels", 1000)
        self.assertLess(np.abs(self.composite("any name") - first_use).sum(), 0.25 * effect)

    def test_a_model_sunk_into_the_desk_is_pointed_out(self):
        Path("sunk.json").write_text('{"objects": [{"model": "box.obj", "up": "z", "at_mm": [230, 0]}]}')
        self.start(GNOMON, "--headless", "sunk.json", "--input", "photo.png")
        self.wait_for(lambda: 'add "stand": true' in self.said())  # which comes before the bake

    def test_wrong_usage_exits_with_2_and_failure_with_1(self):
        for words in ([], ["box.obj"], ["box.obj", "-o", "box.obj"], ["box.obj", "-o", "x", "--basis", "wavelets"],
                      ["box.obj", "-o", "x", "--band", "99"]):
            self.assertIn("--help", self.run_program(BAKE, *words, status=2))
        for model, output, named in (("none.obj", "x", "none.obj"), ("box.obj", "no/x", "no/x"), ("box.gnb", "x", "box.gnb")):
            self.assertIn(named, self.run_program(BAKE, model, "-o", output, status=1))

    def test_a_terminal_shows_progress_and_ctrl_c_leaves_the_old_file(self):
        Path("out.gnb").write_text("old")
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        process = self.start(BAKE, "box.obj", "-o", "out.gnb", "--paths", 8192, stderr=theirs)
        os.close(theirs)
        self.assertRegex(os.read(ours, 200).decode(), r"baking \[[# ]+\] +\d+%")
        process.send_signal(signal.SIGINT)
        self.finish(process, 1)
        self.assertEqual(Path("out.gnb").read_text(), "old")

    def test_each_built_in_model_bakes_at_its_own_size(self):
        for name, size_mm in (("pawn", 90), ("vase", 89.5), ("steps", 90), ("still-life", 129), ("globe", 90), ("block", 90)):
            self.assertIn(f", {size_mm} mm long", self.run_program(BAKE, f"builtin:{name}", "-o", "out", *QUICK), name)

    @unittest.skipUnless(ASSIMP_MODELS.is_dir(), "assimp-testmodels is not installed")
    def test_files_from_other_programs_bake(self):
        for name in ("FBX/box.fbx", "FBX/animation_with_skeleton.fbx", "OBJ/spider.obj", "OBJ/box_UTF16BE.obj",
                     "PLY/cube_binary.ply", "STL/Spider_ascii.stl", "glTF2/BoxTextured-glTF-Embedded/BoxTextured.gltf"):
            self.assertNotIn("leaving out", self.run_program(BAKE, ASSIMP_MODELS / name, "-o", "out", *QUICK))

    @needs_shared
    def test_animated_and_compressed_samples_have_their_true_size(self):
        for name, size in (("Fox.glb", "1.55e+05"), ("Avocado-Draco/Avocado.gltf", "62.9")):
            self.assertIn(f"{size} mm long", self.run_program(BAKE, SHARED / "data/models" / name, "-o", "out", *QUICK))


main()
