"""Accuracy against shots from an independent renderer."""
import json
import shutil
import subprocess
from pathlib import Path

from harness import BAKE, ROOT, SHARED, Case, main, needs_shared


class Reference(Case):
    def evaluate(self, what, reference, *more):
        return json.loads(subprocess.run([ROOT / "tools/evaluate", what, reference, *more], env=self.env, check=True,
                                         stdout=subprocess.PIPE).stdout)

    def with_quick_bakes(self):
        """A copy of the shots whose models are baked with an eighth of the rays, which the sanitizers make slow."""
        copy = Path(shutil.copytree(SHARED / "reference", "reference", copy_function=shutil.copyfile))
        for model in (SHARED / "reference/models").glob("*.glb"):
            self.run_program(BAKE, model, "--origin-on-desk", "--paths", 128, "--texels", 10000, "-o", f"{model.stem}.gnb")
            shutil.copyfile(f"{model.stem}.gnb", copy / "models" / model.name)
        for path in (copy, *copy.rglob("*")):  # the scorer must run, and a read-only folder could not be removed
            path.chmod(0o755)
        return copy

    @needs_shared
    def test_objects_and_shadows_match_the_reference_shots(self):
        reference = self.with_quick_bakes()
        mean = self.evaluate("shots", reference)["mean"]
        self.assertLessEqual(mean["object_error"], 0.05)
        self.assertLessEqual(mean["shadow_error"], 0.22)
        self.assertLessEqual(self.evaluate("shots", reference, reference / "shots/blown-out")["mean"]["shadow_error"], 0.4)
        self.assertLessEqual(self.evaluate("shots", reference, reference / "shots/metals")["mean"]["object_error"], 0.1)
        mean = self.evaluate("shots", reference, reference / "shots/lamps", "--light", "partitions")["mean"]
        self.assertLessEqual(mean["object_error"], 0.15)
        self.assertLessEqual(mean["shadow_error"], 0.72)

    @needs_shared
    def test_the_noisy_sweep_is_tracked_and_its_light_is_steady(self):
        for result in self.evaluate("sweep", SHARED / "reference").values():
            self.assertEqual(result["tracked"], result["frames"])
            self.assertLessEqual(result["mean_px"], 0.1)
            self.assertLessEqual(result["mean_light_step"], 0.015)
            self.assertLessEqual(result["main_lobe_range_deg"], 0.5)

    @needs_shared
    def test_real_photos_of_other_tags_are_not_taken_for_the_sheet(self):
        for photo in [*(SHARED / "data/tags").glob("*/*.jpg"), SHARED / "data/tags/visp/AprilTag.pgm"]:
            self.assertIn("sheet was not found", self.gnomon("--input", photo, "--light", "partitions"), photo)


main()
