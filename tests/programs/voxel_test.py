"""Voxel models and the other kits, through the programs."""
import json
import re
from pathlib import Path

import numpy as np

from harness import BAKE, CAMERA, SHARED, Case, main, needs_shared, picture, pixel_of, read_log


class Voxels(Case):
    light = "partitions"

    def composite(self, objects, *arguments, status=0):
        Path("scene.json").write_text(json.dumps({"objects": objects}))
        return self.gnomon("scene.json", "--input", "photo.png", "--camera", CAMERA, "-o", "out.png", "--log", "log",
                           *arguments, status=status)

    def test_blocks_on_a_voxelised_mesh_show_with_no_bake(self):
        self.composite([{"model": "box.obj", "voxels": 3, "at_mm": [220, 0], "blocks": [[1, 1, 3, "#0000FF"], [0, 0, 2, None]]}])
        line, image = read_log("log")[0], picture("out.png")
        self.assert_red(image[..., ::-1], pixel_of(line, (220, 0, 80)))
        self.assert_red(image, pixel_of(line, (240, -20, 60)))
        self.assertFalse(list(Path("cache").glob("**/*.gnb")))

    def test_the_voxel_light_needs_its_kit_and_turns_models_by_quarters(self):
        tower = {"model": "builtin:block", "size_mm": 20, "at_mm": [220, 0], "turn_deg": 70,
                 "blocks": [[x, 0, 0, "#ff0000"] for x in range(4)]}
        self.assertIn("needs a voxel probe", self.composite([tower], "--light", "voxel", status=1))
        self.composite([tower], "--light", "voxel", "--kit", "voxel3", "--fill", "direct")
        line, = read_log("log")
        self.assertEqual(line["light"]["method"], "voxel")
        self.assertGreater(line["light"]["slots_seen"], 5)
        self.assert_red(picture("out.png"), pixel_of(line, (214, 62, 20)))

    def test_the_kernel_light_gives_each_face_in_view_its_own_partition(self):
        self.composite([], "--light", "kernel")
        by_faces, = (line["light"] for line in read_log("log"))
        self.composite([])
        whole, = (line["light"] for line in read_log("log"))
        change = np.abs(np.array(by_faces["coefficients"]) / whole["coefficients"] - 1).max(1)
        self.assertEqual((by_faces["method"], (change > 0.06).tolist()), ("kernel", whole["seen"]))

    def test_bad_blocks_are_named(self):
        for fields, cause in (({"model": "box.obj", "blocks": []}, "need a .vox"), ({"blocks": [[0, 0, -1, None]]}, "desk"),
                              ({"blocks": [[0, 0, 1, "red"]]}, "block 1"), ({"blocks": [[0, 0, 0, None]]}, "no voxels")):
            self.assertIn(cause, self.composite([{"model": "builtin:block", **fields}], status=1))

    @needs_shared
    def test_every_public_vox_file_bakes(self):
        files = sorted((SHARED / "data/vox").glob("*.vox"))
        self.assertEqual(len(files), 7)
        for file in files:
            said = self.run_program(BAKE, file, "-o", "out.gnb", "--paths", "16", "--texels", "256", "--band", "1")
            self.assertGreater(int(re.search(r"(\d+) triangles, 90 mm long", said)[1]), 50)


main()
