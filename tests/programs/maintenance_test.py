"""The scripts that guard and run the project. Each check is shown a violation, so that none can pass by checking less."""
import json
import os
import re
import shutil
import subprocess
import sys
import unittest
from pathlib import Path

from harness import GNOMON, ROOT, Case, main, probe

CHECK_LAYERS, COUNT_TESTS = ROOT / "tools/dev/check-layers", ROOT / "tools/dev/count-tests"
CLANG_TIDY = os.environ.get("CLANG_TIDY", "clang-tidy")  # .ci/run names the version that it uses.


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


class Maintenance(Case):
    def layers_with(self, files, status=1):
        """Checks a copy of app/ to which these files were added."""
        shutil.rmtree("app", ignore_errors=True)
        shutil.copytree(ROOT / "app", "app")
        for name, text in files.items():
            write(f"app/{name}", text)
        return self.run_program(sys.executable, CHECK_LAYERS, "app", status=status)

    def test_the_rooms_keep_their_order_at_any_depth(self):
        self.assertEqual(self.layers_with({"render/new.c": '#include "light/light.h"\n'}, status=0), "")
        for name, text, fault in (
                ("core/new.c", '#include "io/file.h"', "io comes after core"),
                ("light/probe/a/b/new.h", '  #  include "scene/scene.h"', "scene comes after light"),
                ("io/cv/new.cpp", "#include <camera/camera.h>", "camera comes after io"),
                ("render/shadow/new.c", '#include "light/voxel/capture.h"', "render may not see the light's estimators"),
                ("scene/new.hpp", '#include "light/probe/kit.h"', "scene may not see the light's estimators"),
                ("core/math/new.c", '#include "../../io/file.h"', "not a path from app/"),
                ("attic/new.c", "", "in none of the rooms")):
            with self.subTest(name):
                self.assertRegex(self.layers_with({name: text}), f"^{name}: .*{fault}")

    def test_a_cycle_of_folders_within_a_room_is_caught(self):
        said = self.layers_with({f"core/{a}/new.h": f'#include "core/{b}/new.h"' for a, b in ("ab", "bc", "ca")})
        self.assertEqual(set(re.findall(r"core/\w+", said)), {"core/a", "core/b", "core/c"})

    @unittest.skipUnless(shutil.which(CLANG_TIDY), "it needs clang-tidy")
    def test_clang_tidy_reports_a_fault_in_a_header_of_every_folder(self):
        folders = {path.parent.relative_to(ROOT) for top in ("app", "tests", "tools") for path in (ROOT / top).rglob("*.[ch]*")}
        headers = sorted(f"{folder}/new.{ending}" for folder in folders for ending in ("h", "hpp"))
        self.assertIn("app/io/model/new.h", headers)
        for number, header in enumerate(headers):
            write(header, f"#define TWICE_{number}(x) x * 2\n")
        write("build/all.c", "".join(f'#include "{header}"\n' for header in headers))
        shutil.copy(ROOT / ".clang-tidy", ".")
        for root in ("..", Path.cwd()):  # Meson names the source folder in the first way.
            result = subprocess.run([CLANG_TIDY, "--quiet", "all.c", "--", f"-I{root}"], cwd="build", capture_output=True, text=True)
            self.assertNotEqual(result.returncode, 0)
            self.assertEqual([header for header in headers if f"/{header}:1:" not in result.stdout], [])

    def test_a_crash_or_an_empty_log_does_not_count_as_passed(self):
        for stdout, result, status, total in (("ok 1\nok 2 # SKIP why", "OK", 0, "1 passed, 0 failed, 1 skipped"),
                                              ("ok 1\nnot ok 2", "FAIL", 1, "1 passed, 1 failed"),
                                              ("ok 1", "ERROR", 1, "1 passed, 1 failed"), ("", "OK", 1, "0 passed, 0 failed")):
            write("log.json", json.dumps({"name": "some", "stdout": stdout, "result": result}))
            with open("stdout", "wb") as output:
                self.run_program(sys.executable, COUNT_TESTS, "log.json", status=status, stdout=output)
            self.assertEqual(Path("stdout").read_text().splitlines()[-1], total)

    def test_a_shader_may_not_rely_on_what_only_some_drivers_allow(self):
        head = ("#version 330 core\n// variants: ODD\nuniform sampler2D map; in vec2 uv; out vec4 c;\n"
                "vec4 read() { return texture(map, uv); }\nvoid cut() { if (uv.x > 0.5) discard; }\n")
        faults = {"cut(); c = read();": "4: this needs derivatives",
                  "c = uv.x > 0.1 ? read() : vec4(0);": "4: this needs derivatives",
                  "if (uv.x > 0.0) return; c = vec4(dFdx(uv.x));": "8: this needs derivatives",
                  "c = vec4(clamp(uv.x, 0, 0.99));": "8: 'clamp'",
                  "c = vec4(smoothstep(1.0, 0.0, uv.x));": "smoothstep is undefined",
                  "c = missing;": "8: 'missing'"}
        for number, body in enumerate([*faults, "c = read(); cut(); c += textureLod(map, uv, 0.0);"]):
            write(f"{number}.frag", head + f"void main() {{\n#ifdef ODD\n{body}\n#endif\n}}\n")
        said = self.run_program(sys.executable, ROOT / "tools/dev/check-shaders", *sorted(Path().glob("*.frag")), status=1).splitlines()
        self.assertEqual(len(said), len(faults), said)
        for number, (line, fault) in enumerate(zip(said, faults.values())):
            self.assertRegex(line, f"^{number}.frag: .*{fault}")

    def test_the_demo_leaves_its_video_out_of_the_sources(self):
        """The script runs in a checkout of its own, whose set-up does nothing and whose gnomon is the one under test."""
        checkout = Path("check out").resolve()
        write(checkout / "tools/dev/setup.sh", "BUILD_PACKAGES=(); install_packages() { :; }; configure() { :; }; ninja() { :; }")
        demo = [shutil.copy(ROOT / "tools/demo", checkout / "tools"), Path("box.gnb").resolve(), "--light", "partitions"]
        (checkout / "build").mkdir()
        (checkout / "build/gnomon").symlink_to(GNOMON)

        self.assertIn(f"wrote {checkout}/build/demo.mp4", self.run_program(*demo, cwd=checkout))
        self.assertEqual(list(checkout.rglob("*.mp4")), [checkout / "build/demo.mp4"])
        self.assertEqual(len(probe(checkout / "build/demo.mp4")["times"]), 60)
        self.run_program(*demo, "-o", "mine.png", cwd=checkout)
        self.assertTrue((checkout / "mine.png").exists())
        self.run_program(*demo)
        self.assertEqual(len(list(Path().glob("gnomon-*.mp4"))), 1)


main()
