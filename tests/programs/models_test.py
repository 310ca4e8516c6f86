"""Models that move, that are see-through or stacked, and their parts and variants, as a user asks for them."""
import json
import os
from pathlib import Path

from harness import BAKE, CAMERA, ROOT, Case, ffmpeg, main, picture, pixel_of, probe, read_log

FAULTS = ROOT / "tests/faults"
QUICK = "--paths", 32, "--texels", 2000


class Models(Case):
    light = "partitions"
    optimises_shaders = False

    def baked(self, model, *options):
        self.run_program(BAKE, model, *QUICK, *options, "-o", name := f"{len(os.listdir())}.gnb")
        return name

    def shoot(self, *objects, source="photo.png", output="out.png", status=0):
        Path("scene.json").write_text(json.dumps({"objects": [{"at_mm": [215, 0], **each} for each in objects]}))
        self.gnomon("scene.json", "--camera", CAMERA, "--input", source, "--output", output, "--log", "log.jsonl", status=status)
        return picture(output) if output.endswith(".png") and not status else None

    def colour_at(self, image, *board_mm):
        """Red first."""
        x, y = pixel_of(read_log("log.jsonl")[0], board_mm)
        return image[y - 1:y + 2, x - 1:x + 2].mean((0, 1))[::-1]

    def test_an_animation_follows_the_input_s_clock(self):
        cactus = {"model": self.baked(ROOT / "assets/models/cactus.glb"), "animation": "Bow"}
        ffmpeg("-loop", 1, "-r", 2, "-i", "photo.png", "-frames:v", 4, "-crf", 10, "slow.mp4")
        self.shoot(cactus, source="slow.mp4", output="out.mp4")
        self.assertEqual(probe("out.mp4")["times"], [0, 0.5, 1, 1.5])
        ffmpeg("-i", "out.mp4", "%d.png")
        blue, green, red = self.shoot(cactus | {"animation": 1, "animation_start_s": 4.5}).transpose(2, 0, 1)
        bowed = green > red
        overlaps = [(bowed & is_green).sum() / (bowed | is_green).sum()
                    for is_green in (frame[..., 1] > frame[..., 2] for frame in map(picture, ("1.png", "4.png")))]
        self.assertLess(overlaps[0], 0.6)
        self.assertGreater(overlaps[1], 0.8)

    def test_names_that_a_model_lacks_are_told_with_those_that_it_has(self):
        cactus = self.baked(ROOT / "assets/models/cactus.glb")
        self.shoot({"model": cactus, "animation": "Run"}, status=1)
        self.assertIn('has no animation "Run"; it has "Dance", "Bow"', self.said())
        self.shoot({"model": "builtin:perfume", "variant": "Lime"}, status=1)
        self.assertRegex(self.said(), "perfume.glb.*Lime.*Amber.*Rose.*Sea")
        self.shoot({"model": cactus, "parts": {"Pot": "gold"}})
        self.assertRegex(self.said(), 'ignoring the part "Pot".*"pot"')

    def test_a_part_takes_its_own_material_and_a_variant_its_own_tint(self):
        flask = {"model": self.baked(ROOT / "assets/models/perfume.glb", "--variant", "Sea"), "at_mm": [70, -20]}
        image = self.shoot(flask | {"parts": {"cap": {"colour": [0.8, 0.02, 0.02], "roughness": 1}}})
        red, green, blue = self.colour_at(image, 70, -20, 82)
        self.assertGreater(red, 2.5 * max(green, blue))
        red, green, blue = self.colour_at(image, 70, -35, 35)
        self.assertGreater(blue, 1.2 * red)

    def test_a_lifted_box_stands_on_another(self):
        image = self.shoot({"model": "box.gnb"}, {"model": "box.gnb", "at_mm": [215, 0, 60], "size_mm": 30, "material": {"colour": [0, 0, 0.8]}})
        self.assertGreater(self.colour_at(image, 215, 0, 90)[2], 2 * self.colour_at(image, 215, 0, 90)[0])
        self.assertGreater(self.colour_at(image, 215, -25, 60)[0], 2 * self.colour_at(image, 215, -25, 60)[2])

    def test_the_contents_of_glass_and_blended_cases_show_through(self):
        for name, height_mm in ("glass/perfume.glb", 30), ("glass/displaycase.glb", 25), ("gltf-alpha/glass.gltf", 25), ("gltf-alpha/mask.gltf", 25):
            with self.subTest(name):
                image = self.shoot({"model": self.baked(FAULTS / name), "at_mm": [70, -20], "size_mm": 80})
                red, _, blue = self.colour_at(image, 70, -20, height_mm)
                self.assertGreater(red, 1.25 * blue)

    def test_nearest_texels_keep_their_hard_edges(self):
        image = self.shoot({"model": self.baked(FAULTS / "gltf-nearest/nearest.gltf"), "size_mm": 80})
        for y in -4, 4:
            colours = [self.colour_at(image, 215 + x, y, 80) for x in (-4, 4)]
            self.assertEqual(sorted(colour[1] > 0.3 * colour.max() for colour in colours), [False, True])
            self.assertGreater(abs(colours[0][1] - colours[1][1]), 120)


if __name__ == "__main__":
    main()
