"""Reads a shader with its includes, for embed-shaders and check-shaders."""
import re
from pathlib import Path

SHADERS = Path(__file__).resolve().parents[2] / "shaders"  # Includes are named from here.


def expanded(shader: Path) -> str:
    """In a compiler's messages, source 0 is the shader and source N its Nth include."""
    lines: list[str] = []
    includes = 0
    for number, line in enumerate(shader.read_text(encoding="ascii").splitlines(), 1):
        if match := re.fullmatch(r'#include "(.+)"', line):
            includes += 1
            line = f"#line 1 {includes}\n{(SHADERS / match[1]).read_text(encoding='ascii')}#line {number + 1} 0"
        lines.append(line)
    return "\n".join(lines) + "\n"
