"""Every file, option and client program of release 1 still works, and means what it did.

The files in tests/release/version-1 never change; tests/release/README.md describes them. Pictures are drawn under a fixed
sky and held to tight bounds. Estimates of the light may improve, so they are held to loose ones.
"""
import hashlib
import json
import lzma
import re
import shutil
from pathlib import Path

import cv2
import numpy as np

from harness import BUILD, ENV, FILTER, GNOMON, KIT, OPERATOR, PROGRAMS, ROOT, Case, directions, ffmpeg, main, picture, read_log, read_sky

FROZEN = ROOT / "tests/release/version-1"

THUMBNAIL_SIZE = 320, 180
TILE_PX = 4  # Thumbnails are compared in tiles, so that a change to one small object is not averaged away.
TILE_STEPS = 4  # The largest mean difference allowed in a tile, in 8-bit steps.
TEXTURE_STEPS = 0.5  # The same for a whole filtered texture, which no light or pose affects.

# How far a field may move: an absolute amount, plus a share of its largest frozen value. Other fields must be equal.
TOLERANCES = {
    "rotation": (0.005, 0), "translation_mm": (0, 0.005), "focal_px": (0, 0.005), "centre_px": (0.1, 0), "tags": (2, 0),
    "time_s": (1e-4, 0), "offset_mm": (2, 0), "turn_deg": (3, 0),
    "direction": (0.08, 0), "rgb": (0, 0.35), "sharpness": None, "spread_rad": (0.1, 0), "coefficients": (0, 0.3),
    "harmonics": (0, 0.25), "ambient_harmonics": None, "octants": (0, 0.3), "trust": (0.3, 0), "slots_seen": (0, 0.3),
    "skin_albedo": (0, 0.3), "blur_px": (0.3, 0), "exposure_ms": (5, 0), "grain": (2, 0),
    "colour_grain": (1, 0), "track": None, "light": None, "render": None, "total": None}  # None checks only the type.

# A value for each kind of argument in the frozen help. An option whose help lists names gets each of them instead.
SAMPLE_VALUES = {"A": "0.5", "AZIMUTH,ELEVATION": "20,40", "B": "1", "BYTES": "64k", "CxR": "9x6", "DEGREES": "10",
                 "DEVICE": "/dev/video2", "FACTOR": "1", "G": "2", "H": "1500", "MM": "1", "N": "4", "S": "50",
                 "WxH": "640x360", "X,Y": "10,20", "YYYY-MM-DD": "2027-06-21"}
BRDFS = "lambert phong:20 ggx:0.5 a.binary"
MATERIALS = (f"{BRDFS} a.csv matte plastic varnish porcelain car-paint gold copper chrome brushed-steel highlighter-yellow "
             "highlighter-green highlighter-orange highlighter-pink brightened-paper")
NAMED_VALUES = {"--brdf": BRDFS, "--dictionary": "iso aniso learned vmf", "--fill": "global direct",
                "--illuminant": "daylight led incandescent blacklight 4000K a.csv", "--material": MATERIALS,
                "--look": "cartoon oil watercolour sketch blueprint spotlight a.json", "--order": "4 8 12 16",
                "--show-fit": "a.png", "--ball": "a.png a.jpg a.exr",
                "--sky-model": "autoencoder sun-sky sh9 sh25", "--texels": "1000", "--triangles": "1000", "--paths": "64",
                "--steps": "100", "--gaussians": "100", "--wrap": "mirror repeat clamp",
                "--light": "solver partitions kernel face", "gnomon --light": "auto solver partitions kernel voxel a.exr face"}


def json_type(value):
    return float if isinstance(value, (int, float)) and not isinstance(value, bool) else type(value)


def measure_sky(sky):
    """The irradiance from +X, +Y, +Z, -X, -Y and -Z, and each channel's share of it."""
    toward, sines = directions(len(sky))
    cosines = np.maximum(toward @ np.vstack([np.eye(3), -np.eye(3)]).T, 0)
    irradiance = np.einsum("yx,yxa,yxc->ac", sines * (np.pi / len(sky)) ** 2, cosines, sky)
    return {"irradiance": irradiance.round(4).tolist(), "shares": (irradiance / irradiance.sum(1, keepdims=True)).round(4).tolist()}


def measure_solid(path):
    """The bounding box, volume and surface area of a binary STL file."""
    corners = np.fromfile(path, [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")], offset=84)["corners"].astype(float)
    areas = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2
    return {"bounds_mm": np.round([corners.min((0, 1)), corners.max((0, 1))], 2).tolist(),
            "volume_mm3": round((corners[:, 0] * areas).sum() / 3, 1), "area_mm2": round(np.linalg.norm(areas, axis=1).sum(), 1)}


def options_in(help_text):
    """Pairs of a long option and the name of its argument, which is empty for a flag."""
    return re.findall(r"^  (?:-\w, )?(--[\w-]+)(?: ([A-Z][\w.,|-]*|[a-z]+\|[a-z\d|]+))?", help_text, re.MULTILINE)


class Release(Case):
    optimises_shaders = False

    def setUp(self):
        super().setUp()
        shutil.copytree(FROZEN, ".", dirs_exist_ok=True, ignore=shutil.ignore_patterns("expected"))

    def run_program(self, *command, **options):
        said = super().run_program(*command, **options)
        self.assertNotRegex(said, "ignoring|leaving out|unknown")
        return said

    def assert_compatible(self, found, frozen, tolerances, where, key=None):
        """All that the frozen JSON value holds must be in the one found, which may have gained fields."""
        self.assertIs(json_type(found), json_type(frozen), where)
        if isinstance(frozen, dict):
            self.assertLessEqual(frozen.keys(), found.keys(), where)
            for name in frozen:
                self.assert_compatible(found[name], frozen[name], tolerances, f"{where}: {name}", name)
        elif key in ("lobes", "lights") and frozen:  # A better estimate may split or merge the weaker lights.
            self.assertTrue(found, where)
            self.assert_compatible(found[0], frozen[0], tolerances, f"{where}: the strongest")
        elif frozen in (None, []) or key not in tolerances:
            self.assertEqual(found, frozen, where)
        else:
            self.assertEqual((np.shape(found), np.asarray(found).dtype.kind in "if"),
                             (np.shape(frozen), np.asarray(frozen).dtype.kind in "if"), where)
            if tolerances[key]:
                amount, share = tolerances[key]
                np.testing.assert_allclose(found, frozen, 0, amount + share * np.abs(frozen).max(), False, where)

    def assert_numbers(self, found, name, tolerances):
        self.assert_compatible(found, json.loads((FROZEN / "expected" / name).read_text()), tolerances, name)

    def assert_log(self, name, *arguments, tolerances=TOLERANCES):
        self.run_program(GNOMON, "--headless", *arguments, "--log", "log")
        found, frozen = read_log("log"), read_log(FROZEN / "expected" / name)
        self.assertEqual(len(found), len(frozen))
        for number, lines in enumerate(zip(found, frozen), 1):
            self.assert_compatible(*lines, tolerances, f"{name}, line {number}")

    def assert_picture(self, found, name, steps, tile_px=None):
        """Compares the mean difference in the worst tile and channel; by default the whole picture is one tile."""
        frozen = picture(FROZEN / "expected" / name)
        self.assertEqual(found.shape, frozen.shape, name)
        rows, columns = (side // (tile_px or side) for side in frozen.shape[:2])
        tiles = cv2.resize(np.float32(np.abs(found - frozen)), (columns, rows), interpolation=cv2.INTER_AREA).max(2)
        row, column = np.unravel_index(tiles.argmax(), tiles.shape)
        self.assertLessEqual(tiles.max(), steps, f"{name} differs most in tile {column} of row {row}")

    def assert_drawn(self, name, *arguments):
        self.run_program(GNOMON, "--headless", "--input", "desk.jpg", "--light", "sky.exr", "--no-camera-match", *arguments, "-o", "out.png")
        thumbnail = cv2.resize(cv2.imread("out.png"), THUMBNAIL_SIZE, interpolation=cv2.INTER_AREA)
        self.assert_picture(thumbnail, name, TILE_STEPS, TILE_PX)

    def test_the_frozen_files_are_unchanged(self):
        listed = dict(line.split()[::-1] for line in (FROZEN / "SHA256SUMS").read_text().splitlines())
        files = [path for path in FROZEN.rglob("*") if path.is_file() and path.name != "SHA256SUMS"]
        self.assertEqual({str(path.relative_to(FROZEN)): hashlib.sha256(path.read_bytes()).hexdigest() for path in files}, listed)

    def test_a_scene_with_every_key_is_drawn_as_it_was(self):
        Path("measured.binary").write_bytes(lzma.decompress(Path("measured.binary.xz").read_bytes()))
        self.assert_drawn("scene.png", "scene.json", "--camera", "camera.yml")

    def test_each_kind_of_baked_model_is_drawn_as_it_was(self):
        # With no key lights, all the light goes through the baked transfer.
        self.assert_drawn("baked.png", "baked.json", "--camera", "camera.xml", "--key-lights", 0)

    def test_a_look_with_every_key_is_drawn_as_it_was(self):
        # The release blended as if every camera's gamma were 2, so its see-through objects are right only at that gamma.
        self.assert_drawn("look.png", "look-scene.json", "--camera", "camera.json", "--gamma", 2, "--look", "look.json")

    def test_a_look_filters_textures_as_it_did(self):
        self.run_program(FILTER, "ball.gltf", "--look", "look.json", "-o", "textures")
        for name in "ball-colour-1.png", "ball-normal-2.png", "ball-occlusion-3.png":
            self.assert_picture(picture(f"textures/{name}"), name, TEXTURE_STEPS)

    def test_each_type_of_kit_keeps_its_dimensions(self):
        for name in "merged", "bare", "voxels", "paper":
            self.run_program(KIT, f"kits/{name}.json", "-o", name)
            solids = {colour: measure_solid(f"{name}/assembled/{colour}.stl") for colour in ("white", "black")}
            self.assert_numbers(solids, f"kit-{name}.json", {"bounds_mm": (0.2, 0), "volume_mm3": (0, 0.02), "area_mm2": (0, 0.02)})

    def test_a_sun_path_kit_keeps_its_cells_with_or_without_its_seeds(self):
        for name in "sun-path", "sun-path-design":
            self.assert_log("sky.jsonl", "--input", "desk.jpg", "--camera", "camera.yml", "--kit", f"kits/{name}.json",
                            "--light", "sky.exr", tolerances=TOLERANCES | {"coefficients": (0, 0.05), "seen": None})

    def test_the_solver_s_log_keeps_its_fields_before_during_and_after_tracking(self):
        self.assert_log("solver.jsonl", "--input", "desk.mp4", "--camera", "camera.json", "--kit", "kits/partitions.json")

    def test_the_voxel_light_s_log_keeps_its_fields(self):
        # The probe in this picture casts no shadow, so an even sky and a lamp at the camera both nearly explain it.
        self.assert_log("voxel.jsonl", "--input", "voxel-probe.jpg", "--kit", "kits/voxels.json", "--light", "voxel",
                        tolerances=TOLERANCES | dict.fromkeys(("direction", "rgb", "coefficients", "trust", "advice")))

    def test_the_face_light_s_log_keeps_its_fields(self):
        # The board is placed beside the person by a fit, which is less certain than the sheet's pose.
        self.assert_log("face.jsonl", "--input", "face/portrait.png", "--light", "face", "--landmarks", "face/landmarks.csv",
                        "--sky-model", "sun-sky", tolerances=TOLERANCES | dict.fromkeys(("translation_mm", "offset_mm", "focal_px"), (0, 0.05)))

    def test_sky_weights_landmarks_and_a_template_give_the_sky_that_they_did(self):
        # The weights were trained on green skies over magenta ground, so any others give another colour.
        for model, landmarks in ("sun-sky", "landmarks.txt"), ("autoencoder", "landmarks.pts"):
            self.run_program(ENV, "estimate", "face/portrait.png", "--light", "face", "--landmarks", f"face/{landmarks}",
                             "--face-template", "face/template.obj", "--sky-weights", "face/weights.gns", "--sky-model", model,
                             "--skin-albedo", 0.3, "-o", "out.exr")
            self.assert_numbers(measure_sky(read_sky("out.exr")), f"{model}.json", {"irradiance": (0, 0.2), "shares": (0.05, 0)})

    def test_spectra_and_a_matrix_give_the_colour_that_they_did(self):
        printed = self.output_of(OPERATOR, "fluorescence", "matrix.csv", "reflectance.tsv", "--illuminant", "spectrum.csv",
                                 "--observer", "observer.csv", "--method", "dense")
        self.assert_numbers(json.loads(printed), "colour.json", {"xyz": (0, 0.005), "linear_srgb": (0, 0.005), "lab": (0.3, 0)})

    def test_a_poisson_kernel_gives_the_solution_that_it_did(self):
        self.run_program(OPERATOR, "poisson", "two-rooms.gnk", "boundary.png", "-o", "out.png")
        self.assert_picture(picture("out.png"), "poisson.png", 2, 2)

    def test_every_option_is_still_accepted(self):
        # A program reads and checks all its options before it acts on --help.
        for program in PROGRAMS:
            words = []
            for option, argument in options_in(Path(f"help/{program.name}.txt").read_text()):
                choices = argument.replace("|", " ") if argument.islower() else SAMPLE_VALUES.get(argument, "a.exr")
                values = NAMED_VALUES.get(f"{program.name} {option}", NAMED_VALUES.get(option, choices))
                words += [f"{option}={value}" for value in values.split()] if argument else [option]
            self.assertGreaterEqual(len(words), 7)
            # Some options exclude each other, so those go in runs of their own.
            for_kits = [word for word in words if re.match("--demo|--kit=|--paper-albedo=|--probe-albedo=", word)]
            for_dlib = [word for word in words if re.match("--face=|--face-predictor=", word)]
            others = [word for word in words if word not in (*for_kits, *for_dlib, "--version")]
            for group in filter(None, (others, for_kits, for_dlib and ["--light=face", *for_dlib])):
                self.assertIn(f"Usage: {program.name} ", self.output_of(program, *group, "-o", "a.png", "-h"))
            self.assertRegex(self.output_of(program, "--version"), rf"^{program.name} \d+\.\d+")

    def test_every_command_kit_and_built_in_model_is_still_offered(self):
        for program, pattern in ((GNOMON, r"builtin:[\w-]+"), (ENV, r"gnomon-env [a-z]+"), (OPERATOR, r"gnomon-operator [a-z]+"),
                                 (KIT, r"\b(?:\d+d(?:-\w+)?|voxel\d|paper|sun-path|chessboard)\b")):
            frozen = set(re.findall(pattern, Path(f"help/{program.name}.txt").read_text()))
            self.assertTrue(frozen)
            self.assertLessEqual(frozen, set(re.findall(pattern, self.output_of(program, "--help"))))

    def test_a_program_built_with_the_frozen_header_gets_the_results_that_it_did(self):
        library = BUILD / "app"
        self.run_program("cc", "-std=c11", "-Wall", "-Wextra", "-Werror", "client.c", "-o", "client",
                         library / "libgnomon.so.0", f"-Wl,-rpath,{library}")
        ffmpeg("-i", "desk.jpg", "-vf", "scale=640:360:flags=area+accurate_rnd+full_chroma_int",
               "-f", "rawvideo", "-pix_fmt", "rgb24", "desk.rgb")
        results = json.loads(self.output_of("./client", "desk.rgb", "camera.yml", "kits/partitions.json"))
        self.assertRegex(results.pop("version"), r"^\d+\.\d+\.\d+$")
        # The split between lights and ambient light may change, but the two must add up to the whole.
        seen = results["from_files"]
        lights = np.sum([light["rgb"] for light in seen["lights"]], 0) / np.sqrt(4 * np.pi)
        np.testing.assert_allclose(seen["ambient_harmonics"][0] + lights, seen["harmonics"][0], rtol=0.02)
        # A live observer's light depends on how far its solver has come, so only its pose is compared.
        results["live"] = {key: results["live"][key] for key in ("tracked", "rotation", "translation_mm")}
        self.assert_numbers(results, "client.json", TOLERANCES)


if __name__ == "__main__":
    main()
