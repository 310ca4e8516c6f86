"""Runs inside Blender, and renders the portraits of a job with Cycles: blender -b -P portrait_scene.py -- JOB.json

+Z is up, and the camera looks along +Y at a scanned head. A unit is a metre.
"""
import json
import math
import sys
from typing import Any

import bpy  # type: ignore[import]
import numpy
from mathutils import Euler, Matrix  # type: ignore[import]

setattr(numpy, "bool", bool)  # Blender 3.4's glTF importer uses an alias that NumPy 1.24 removed

METRES_A_UNIT = 0.059  # of the scan, whose eyes are then about 63 mm apart
EYES = 0, -2.0, 1.7  # in its units


def add_head(folder: str) -> tuple[Any, Any]:
    """Returns it, and the gain on its colour map."""
    bpy.ops.import_scene.gltf(filepath=f"{folder}/LeePerrySmith.glb")
    head = next(part for part in bpy.data.objects if part.type == "MESH")
    head.data.transform(Matrix.Scale(METRES_A_UNIT, 4) @ Matrix.Translation([-x for x in EYES]) @ head.matrix_world)
    head.parent = None
    for corner in head.data.uv_layers[0].data:
        corner.uv.y = 1 - corner.uv.y
    material = head.material_slots[0].material = bpy.data.materials.new("skin")
    material.use_nodes = True
    nodes, link = material.node_tree.nodes, material.node_tree.links.new
    skin = nodes["Principled BSDF"]
    colour, relief, normal, gain = map(nodes.new, ["ShaderNodeTexImage"] * 2 + ["ShaderNodeNormalMap", "ShaderNodeVectorMath"])
    colour.image, relief.image = (bpy.data.images.load(f"{folder}/Map-{name}.jpg") for name in ("COL", "NOR"))
    relief.image.colorspace_settings.name = "Non-Color"
    gain.operation = "MULTIPLY"
    for source, target in ((colour, gain.inputs[0]), (gain, skin.inputs["Base Color"]), (relief, normal.inputs["Color"]),
                           (normal, skin.inputs["Normal"])):
        link(source.outputs[0], target)
    skin.inputs["Roughness"].default_value, skin.inputs["Specular"].default_value = 0.5, 0.35
    return head, gain.inputs[1]


def main(job: dict[str, Any]) -> None:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    scene = bpy.context.scene
    scene.render.engine, scene.render.image_settings.file_format = "CYCLES", "OPEN_EXR"
    scene.render.resolution_x, scene.render.resolution_y = job["size"]
    scene.render.use_persistent_data = True
    scene.cycles.use_denoising, scene.cycles.adaptive_threshold = False, 0.05
    scene.cycles.samples, scene.cycles.adaptive_min_samples, scene.cycles.max_bounces = job["samples"], 4, 3
    head, gain = add_head(job["head"])
    scene.world = bpy.data.worlds.new("world")
    scene.world.use_nodes = True
    tree = scene.world.node_tree
    sky = tree.nodes.new("ShaderNodeTexEnvironment")
    tree.links.new(sky.outputs[0], tree.nodes["Background"].inputs[0])
    bpy.ops.object.camera_add(rotation=(math.pi / 2, 0, 0))
    camera = scene.camera = bpy.context.object
    for frame in job["frames"]:
        sky.image = bpy.data.images.load(frame["sky"], check_existing=True)
        gain.default_value = frame["gain"]
        head.matrix_world = Euler([math.radians(angle) for angle in frame["pitch_roll_yaw_deg"]]).to_matrix().to_4x4()
        camera.location = frame["camera_m"]
        camera.data.lens = camera.data.sensor_width * -frame["camera_m"][1] / job["field_m"]
        scene.render.filepath = frame["out"]
        bpy.ops.render.render(write_still=True)


with open(sys.argv[-1]) as job_file:
    main(json.load(job_file))
