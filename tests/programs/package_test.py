"""The .deb that GNOMON_DEB names (tools/dev/make-deb), unpacked far from the checkout."""
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness import ROOT, Case, ffmpeg, main, picture, pixel_of, probe, read_log

PACKAGE = os.environ.get("GNOMON_DEB")
PROGRAMS = "gnomon", "gnomon-bake", "gnomon-calibrate", "gnomon-env", "gnomon-filter", "gnomon-kit", "gnomon-operator"


def output(*command, **options):
    return subprocess.run(command, check=True, capture_output=True, text=True, **options)


@unittest.skipUnless(PACKAGE, "GNOMON_DEB names no package; tools/dev/make-deb builds one")
class Package(Case):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        root = tempfile.mkdtemp(prefix="gnomon-root-")
        cls.addClassCleanup(shutil.rmtree, root)
        output("dpkg-deb", "--extract", PACKAGE, root)
        cls.usr = Path(root) / "usr"

    def test_the_demo_runs_and_nothing_points_into_the_checkout(self):
        said = self.run_program(self.usr / "bin/gnomon", "--demo", "--log", "log.jsonl")
        video, = Path().glob("gnomon-*.mp4")
        self.assertIn(f"wrote {video.resolve()}", said)
        self.assertEqual(len(probe(video)["times"]), 60)
        ffmpeg("-i", video, "-frames:v", 1, "first.png")
        blue, _, red = picture("first.png")[tuple(pixel_of(read_log("log.jsonl")[0], (273, -45, 20))[::-1])]
        self.assertGreater(blue, 1.5 * red)  # the still life's cone
        self.run_program(self.usr / "bin/gnomon-env", "estimate", "photo.png", "-o", "sky.exr")  # which loads a module
        self.env["PIPEWIRE_REMOTE"] = str(Path("no-daemon").resolve())
        self.assertIn("PipeWire is not running", self.run_program(self.usr / "bin/gnomon", "--demo", "--headless", "--virtual-camera", status=1))
        self.assertNotIn("libpipewire", output("objdump", "-p", self.usr / "bin/gnomon").stdout)
        for path in self.usr.rglob("*"):
            self.assertTrue(path.resolve().is_relative_to(self.usr), path)
            self.assertFalse(path.is_file() and str(ROOT).encode() in path.read_bytes(), path)

    def test_the_example_builds_with_pkg_config_and_loads_no_opengl(self):
        found, = self.usr.glob("lib/*/pkgconfig")
        flags = output("pkg-config", "--cflags", "--libs", "gnomon", env={
            "PKG_CONFIG_PATH": str(found), "PKG_CONFIG_SYSROOT_DIR": str(self.usr.parent), "PATH": os.environ["PATH"]}).stdout.split()
        source = self.usr / "share/doc/gnomon/example.c"
        self.assertLessEqual(len(source.read_text().splitlines()), 50)
        output("cc", "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", source, "-o", "example", *flags)
        output("c++", "-fsyntax-only", "-x", "c++", self.usr / "include/gnomon.h")
        ffmpeg("-i", "photo.png", "-f", "rawvideo", "-pix_fmt", "rgb24", "frame")
        env = self.env | {"LD_LIBRARY_PATH": str(found.parent)}
        with open("frame", "rb") as frame:
            self.assertRegex(output("./example", self.usr / "share/gnomon/calib/demo.yml", stdin=frame, env=env).stdout,
                             r"sheet at -88\.\d 2\.\d 565\.\d mm; \d lights, the first toward -0\.3\d+ 0\.4\d+ 0\.8")
        self.assertEqual(Path("sky.pfm").stat().st_size, 14 + 256 * 128 * 12)
        needed = output("objdump", "-p", found.parent / "libgnomon.so").stdout
        self.assertNotRegex(needed, r"NEEDED +lib(E?GL|OpenGL|epoxy|glfw|av|assimp)")

    def test_each_option_has_its_manual_entry_and_its_completion(self):
        def completions(program, previous, word):
            return output("bash", "-c", 'source "$0"; _gnomon "$@"; echo "${COMPREPLY[@]}"', self.usr / "share/bash-completion/completions" / program,
                          program, word, previous, env=self.env | {"PATH": f"{self.usr}/bin:{os.environ['PATH']}"}).stdout.split()

        for program in PROGRAMS:
            options = completions(program, "x", "--")
            page = output("man", "--warnings", "-l", self.usr / f"share/man/man1/{program}.1.gz")
            self.assertEqual(page.stderr, "")
            self.assertIn("--output", options)
            for option in options:
                self.assertRegex(page.stdout, rf"\n +(-., )?{option}\b")
        self.assertEqual(completions("gnomon", "--material", "go"), ["gold"])
        self.assertEqual(completions("gnomon-bake", "--basis", ""), ["sh", "partitions", "gaussian"])
        self.assertEqual(set(completions("gnomon", "--kit", "")), {path.stem for path in self.usr.glob("share/gnomon/probes/*.json")})
        output("zsh", "-n", self.usr / "share/zsh/vendor-completions/_gnomon")
        self.assertEqual(output("desktop-file-validate", self.usr / "share/applications/gnomon.desktop").stdout, "")


main()
