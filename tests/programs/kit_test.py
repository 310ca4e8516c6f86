"""gnomon-kit, judged by the tools that people print with."""
import json
import re
import shutil
import subprocess
from pathlib import Path

import cv2
import numpy as np

from harness import KIT, ROOT, Case, main

draw_tag = getattr(cv2.aruco, "generateImageMarker", None) or cv2.aruco.drawMarker  # renamed in OpenCV 4.7


def output_of(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def page_of(path, size_mm, has_pictures=False):
    """At 8 pixels a millimetre, cut to the 270 x 200 mm in its middle."""
    width, height = map(float, re.search(r"Page size: +([\d.]+) x ([\d.]+)", output_of("pdfinfo", path)).groups())
    np.testing.assert_allclose(np.array([width, height]) * 25.4 / 72, size_mm, atol=0.01)
    assert b"/PrintScaling /None" in Path(path).read_bytes()
    assert not subprocess.run(["pdfinfo", path], capture_output=True).stderr, "a reader had to repair it"
    assert has_pictures or len(output_of("pdfimages", "-list", path).splitlines()) == 2, "it is not all vectors"
    output_of("pdftoppm", "-r", "203.2", "-gray", "-singlefile", path, "page")
    page = cv2.imread("page.pgm", 0)
    rows, columns = np.nonzero(page < 200)
    assert min(rows.min(), columns.min(), page.shape[0] - rows.max(), page.shape[1] - columns.max()) > 8 * 6.35, "ink in the margin"
    return cv2.getRectSubPix(page, (2160, 1600), (size_mm[0] * 4 - 0.5, size_mm[1] * 4 - 0.5)).astype(int)


def words_of(path):
    """Returns each word and its box in millimetres, without the fine print of the pictured pages."""
    found = re.findall(r'<word xMin="(.+?)" yMin="(.+?)" xMax="(.+?)" yMax="(.+?)">(.*?)<', output_of("pdftotext", "-bbox", path, "-"))
    boxes = np.array([word[:4] for word in found], float) * 25.4 / 72
    upright = (boxes[:, 3] - boxes[:, 1] > 1.2) & (boxes[:, 2] - boxes[:, 0] > 0.8)
    return np.array([word[4] for word in found])[upright], boxes[upright]


class Kits(Case):
    def read_guide(self, folder, suffix=""):
        """Checks the assembly page's layout, and returns its text."""
        path, size_mm = f"{folder}/assembly{suffix}.pdf", (279.4, 215.9) if suffix else (297, 210)
        self.assertRegex(output_of("pdfinfo", path), r"Pages: +1\n")
        page = page_of(path, size_mm, has_pictures=True)
        self.assertGreater(page[:, 8 * 67:8 * 73].min(), 250, "the first column runs over")
        self.assertGreater((page[8 * 42:8 * 108, 8 * 6:8 * 64] < 140).mean(), 0.02, "the probe is not pictured")
        words, boxes = words_of(path)
        shared = np.minimum(boxes[:, None, 2:], boxes[None, :, 2:]) - np.maximum(boxes[:, None, :2], boxes[None, :, :2])
        self.assertEqual([(words[a], words[b]) for a, b in np.argwhere(np.triu(shared.min(axis=2) > 0.4, 1))], [])
        text = " ".join(output_of("pdftotext", "-raw", path, "-").split())
        for wanted in f"sheet{suffix}.pdf", "100 mm", "gnomon --kit kit.json":
            self.assertIn(wanted, text)
        return text

    def assert_unrepaired(self, folder):
        for part in Path(folder).glob("*/*.stl"):
            report = output_of("admesh", part)
            counts = re.findall(r"(?:disconnected facets|Degenerate facets|fixed|removed|added|reversed|edges) *: +(\d+)", report)
            self.assertEqual(counts, ["0"] * 10, report)
            if part.parent.name == "print":
                self.assertRegex(report, r"Min Z = +0\.0000")

    def test_parts_need_no_repair_and_slice(self):
        for name, parts in (("14d", "kernel keys shell-bottom shell-top stand"), ("voxel3", "cubes foot hub stand")):
            said = self.run_program(KIT, name, "-o", f"où %s/{name}")
            files = sorted(Path(f"où %s/{name}/print").iterdir())
            self.assertEqual([file.stem for file in files], parts.split())
            self.assertTrue(all(str(file) in said for file in files))
            self.assert_unrepaired(f"où %s/{name}")
            guide = self.read_guide(f"où %s/{name}")
            for file in files:
                extent = re.findall(r"Min . = +(\S+), Max . = +(\S+)", output_of("admesh", file))
                size = " × ".join(f"{float(high) - float(low):.0f}" for low, high in extent)
                colour = re.search(re.escape(str(file)) + r": .* mm, (\w+)", said)[1].title()
                self.assertRegex(guide, rf"{file.name} {colour}[^×]* {size} mm")
            self.assertRegex(guide, "Supports None.* Brim None")
            self.assertNotIn("…", guide)
            self.run_program("prusa-slicer", "--export-gcode", "--datadir", "slicer", "--layer-height", 0.3, "--fill-density", "0%", *files, stdout=subprocess.DEVNULL)
            for file in files:
                self.assertGreater(file.with_suffix(".gcode").read_text().count(";LAYER_CHANGE"), 3)

    def test_the_sheet_is_to_scale_on_both_papers_and_its_marks_hide_under_the_stand(self):
        self.run_program(KIT, "6d-bare", "-o", "kit")
        png = cv2.imread("kit/sheet.png", 0)
        self.assertEqual(png.shape, (1680, 2376))
        family = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_APRILTAG_36h11)
        centres = [(x, y) for y in range(80, -81, -32) for x in range(-112, 113, 32) if abs(x) == 112 or abs(y) == 80]
        expected = np.full((1600, 2160), 255)
        for tag, (x, y) in enumerate(centres):
            expected[800 - 8 * y - 96:, 1080 + 8 * x - 96:][:192, :192] = draw_tag(family, tag, 192)
        y, x = (np.indices(expected.shape) + 0.5) / 8 - [[[100]], [[135]]]
        read, under_stand = (abs(x) < 129.6) & (np.hypot(x, y) > 15), np.hypot(x, y) < 15
        pages = [png[40:-40, 108:-108].astype(int), page_of("kit/sheet.pdf", (297, 210)),
                 page_of("kit/sheet-letter.pdf", (279.4, 215.9))]
        for page in pages:
            self.assertLess((abs(page - expected)[read] > 160).mean(), 0.004)
            self.assertEqual(page[read & (abs(x) < 99) & (abs(y) < 67)].min(), 255)
            self.assertGreater((page[under_stand] < 50).mean(), 0.08)
            ticks = np.flatnonzero(page[:, 1080 + 8 * 131] < 128)
            self.assertAlmostEqual(np.ptp(ticks[abs(ticks - 800) < 410]) / 8, 100.2, delta=0.3)
        self.assertIn("print at 100%", output_of("pdftotext", "kit/sheet.pdf", "-"))

    def test_the_paper_net_has_the_stand_s_area_in_black(self):
        self.run_program(KIT, "paper", "-o", "kit")
        self.assert_unrepaired("kit")
        black = cv2.morphologyEx((page_of("kit/print/probe.pdf", (297, 210)) < 200).astype(np.uint8), cv2.MORPH_OPEN,
                                 np.ones((7, 7)))
        self.assertAlmostEqual(black[:, 1200:].sum() / 64, 4 * (30 + 10) / 2 * np.hypot(34, 10), delta=40)

    def test_the_guide_follows_the_paper_and_the_nozzle_and_cannot_be_taken_for_the_sheet(self):
        self.assertIn("kit/assembly.pdf", self.run_program(KIT, "paper", "-o", "kit"))
        for suffix in "", "-letter":
            self.assertRegex(self.read_guide("kit", suffix), f"The paper kit.*print/probe{suffix}.pdf")
        family = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_APRILTAG_36h11)
        detect = cv2.aruco.ArucoDetector(family).detectMarkers if hasattr(cv2.aruco, "ArucoDetector") else \
            lambda picture: cv2.aruco.detectMarkers(picture, family)
        for name, crop, count in ("sheet", "-r 80", 24), ("assembly", "-r 400 -x 1350 -y 2300 -W 1000 -H 700", 0):
            output_of("pdftoppm", *crop.split(), "-gray", "-singlefile", f"kit/{name}.pdf", "page")
            self.assertEqual(len(detect(cv2.imread("page.pgm", 0))[0]), count)
        self.run_program(KIT, "voxel3", "--nozzle-mm", "0.2", "-o", "fine")
        self.assertIn("0.2 mm, with 0.1 mm layers Perimeters 3,", self.read_guide("fine", "-letter"))

    def test_any_name_fits_the_guide(self):
        kit = json.loads((ROOT / "probes/paper.json").read_text())
        for name, shown in (("Zoë's 100%s probe for the\tlong north window", "The Zoë's 100%s probe for the long north window kit"),
                            ("é" + "W" * 2000, "W…"), ("\U0010fffd", "Your kit"), (None, "The mine.json kit")):
            Path("mine.json").write_text(json.dumps(kit | {"name": name}))
            self.run_program(KIT, "mine.json", "-o", "kit")
            self.assertIn(shown, self.read_guide("kit"))

    def test_a_sun_path_kit_keeps_its_place_and_its_seeds(self):
        Path("few.json").write_text((ROOT / "probes/sun-path.json").read_text().replace('"cells": 12', '"cells": 6'))  # quicker to cut
        self.run_program(KIT, "few.json", "--latitude", "-33.9", "--longitude", "151.2", "--date", "2027-06-21", "-o", "kit")
        self.assert_unrepaired("kit")
        self.assertRegex(self.read_guide("kit"), "latitude -33.9°.*Supports For.* shell-top.*true north")
        probe = json.loads(Path("kit/kit.json").read_text())["probe"]
        self.assertEqual(probe["sun_path"]["latitude_deg"], -33.9)
        east, north, up = np.array(probe["seeds"][:6]).T
        self.assertTrue(east[0] > 0.5 and north.min() > 0.4 and 0.5 < up.max() < 0.55)  # winter, in the south

    def test_a_design_that_is_too_fine_is_refused_before_anything_is_written(self):
        kit = json.loads((ROOT / "probes/110d.json").read_text())
        for change, cause in (({"wall_mm": 0.5}, "walls are 0.5 mm"), ({"kernel_radius_mm": 8}, "white face")):
            Path("fine.json").write_text(json.dumps({**kit, "probe": kit["probe"] | change}))
            self.assertRegex(self.run_program(KIT, "fine.json", "-o", "kit", status=1), f"fine.json: too fine.*{cause}")
        self.assertIn("too fine", self.run_program(KIT, "110d", "--nozzle", "0.6", "-o", "kit", status=1))
        self.assertFalse(Path("kit").exists())

    def test_wrong_usage_and_bad_files_are_named(self):
        for words, status, cause in ((["6d"], 2, "-o"), (["sun-path", "--latitude", "9", "-o", "k"], 2, "together"),
                                     (["sun-path", "--date", "today", "-o", "k"], 2, "date"), (["7d", "-o", "k"], 1, "7d"),
                                     (["paper", "-o", "photo.png"], 1, "photo.png")):
            self.assertIn(cause, self.run_program(KIT, *words, status=status))

    def test_the_shipped_chessboard_is_the_one_that_is_drawn(self):
        self.run_program(KIT, "chessboard", "-o", "chart.pdf")
        shutil.copy(ROOT / "calib/chessboard.pdf", "shipped.pdf")
        drawn, shipped = (page_of(name, (297, 210))[:, 50:-50] for name in ("chart.pdf", "shipped.pdf"))
        np.testing.assert_array_equal(drawn, shipped)
        self.assertAlmostEqual((drawn < 128).sum() / 64, 35 * 25 ** 2, delta=250)


main()
