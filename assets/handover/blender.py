"""Opens the shot that Gnomon exported into this folder, ready to render with Cycles, in Blender 3.4 or later.

    blender -P blender.py                 opens it
    blender -b -P blender.py -a           renders all of it into render/
    blender -b -P blender.py -o out -f 1  renders its first frame to out0001.png

This script is the same in every export. It reads scene.glb, light.exr and shot.json, whose lengths are metres in the
board's axes:

    files    the names of the photo or the footage, and of the mattes, further skies, desk texture and lens map, if any
    camera   its size, rate, blur and tone curve; and the overscan, by which a render must be wider than the footage
    desk     the square that its texture shows, its albedo beyond that, and its roughness
    lights   for each state of the light, its near lamps and its sky: 0 for light.exr, or else the number of a further one
    frames   for each, the lens, the objects' opacity, the index and the gain of its light, and what the camera does to
             the objects' colours: a gain, a saturation and a veil of glare

Light is linear, with 1 where the camera clips. The compositor takes the footage into that light, and the result back.
"""
from __future__ import annotations

import json
import math
import sys
from pathlib import Path
from typing import Any, Callable, Iterator, Sequence

import bpy  # type: ignore[import]
import numpy
from mathutils import Vector  # type: ignore[import]

FORMAT_VERSION = 1
FIRST_FRAME = 1
SAMPLES = 64
DESK_DEPTH_M = 5e-5  # The desk lies this far below the objects' feet, so that the two do not fight.
DESK_SIDES = 20  # The desk is this many times as wide as its texture.
BLUR_PER_FILTER_WIDTH = 0.28  # This is the standard deviation of Cycles's Blackman-Harris filter, over its width.
SHEEN_ALBEDO = 0.3  # This is roughly the mean albedo of a white sheen.
LUMINANCE = 0.2126, 0.7152, 0.0722
FOLDER = Path(__file__).resolve().parent

Shot = dict[str, Any]


def path_of(name: str) -> str:
    if not (FOLDER / name).is_file():
        raise SystemExit(f"{FOLDER / name}: this file of the export is missing; export the shot again")
    return str(FOLDER / name)


def read_shot() -> Shot:
    shot: Shot = json.loads(Path(path_of("shot.json")).read_text(encoding="utf-8"))
    if shot["version"] != FORMAT_VERSION:
        raise SystemExit(f"{FOLDER / 'shot.json'}: this script reads version {FORMAT_VERSION}; use the one that came with it")
    for name in "scene.glb", "light.exr", "set/occluder.glb", *shot["files"].values():
        path_of(name)
    return shot


def each(shot: Shot, field: str) -> list[Any]:
    return [frame[field] for frame in shot["frames"]]


def animate(owner: Any, name: str, values: Sequence[Any]) -> None:
    """Gives a property one value for each frame. It gets keys only on the two sides of each change."""
    for index, value in enumerate(values):
        if any(other != value for other in values[max(index - 1, 0):index + 2]):
            setattr(owner, name, value)
            owner.keyframe_insert(name, frame=FIRST_FRAME + index)
    setattr(owner, name, values[0])


def load_image(name: str, colour_space: str = "", is_sequence: bool = False) -> Any:
    image = bpy.data.images.load(path_of(name))
    if is_sequence:
        image.source = "SEQUENCE"
    if colour_space:
        image.colorspace_settings.name = colour_space
    return image


def play(user: Any, frame_count: int) -> None:
    user.frame_duration, user.frame_start, user.frame_offset, user.use_auto_refresh = frame_count, FIRST_FRAME, 0, True


# Nodes


def sockets(candidates: Any, kind: str) -> list[Any]:
    """The sockets' names and places differ between versions, but their order within one kind does not."""
    return [socket for socket in candidates if socket.enabled and socket.type == kind]


class Graph:
    """Builds a tree of nodes. Wherever it takes an input, that may be a socket or a plain value."""

    def __init__(self, tree: Any) -> None:
        self.tree = tree

    def feed(self, socket: Any, source: Any) -> None:
        for link in socket.links:
            self.tree.links.remove(link)
        if isinstance(source, bpy.types.NodeSocket):
            self.tree.links.new(source, socket)
        else:
            socket.default_value = source

    def add(self, kind: str, inputs: dict[Any, Any] | None = None, **properties: Any) -> Any:
        node = self.tree.nodes.new(kind)
        for name, value in properties.items():
            setattr(node, name, value)
        for name, source in (inputs or {}).items():
            self.feed(node.inputs[name], source)
        return node

    def calculate(self, operation: str, *operands: Any) -> Any:
        is_older = self.tree.type == "COMPOSITING" and bpy.app.version < (5, 0)
        kind = "CompositorNodeMath" if is_older else "ShaderNodeMath"
        return self.add(kind, dict(enumerate(operands)), operation=operation).outputs[0]

    def blend(self, node: Any, factor: Any, below: Any, above: Any) -> Any:
        for socket, source in zip(sockets(node.inputs, "VALUE")[:1] + sockets(node.inputs, "RGBA"), (factor, below, above)):
            self.feed(socket, source)
        return sockets(node.outputs, "RGBA")[0]

    def mix_colours(self, mode: str, factor: Any, below: Any, above: Any, label: str = "") -> Any:
        if self.tree.type == "COMPOSITING" and bpy.app.version < (5, 0):
            return self.blend(self.add("CompositorNodeMixRGB", blend_type=mode, label=label), factor, below, above)
        return self.blend(self.add("ShaderNodeMix", data_type="RGBA", blend_type=mode, label=label), factor, below, above)

    def mix_shaders(self, factor: Any, first: Any, second: Any) -> Any:
        return self.add("ShaderNodeMixShader", {0: factor, 1: first, 2: second}).outputs[0]

    def arrange(self) -> None:
        """Lays the nodes out in columns, each to the left of all that it feeds."""
        columns = {node.name: 0 for node in self.tree.nodes}
        links = [(link.from_node.name, link.to_node.name) for link in self.tree.links]
        for _ in columns:
            for source, target in links:
                columns[source] = max(columns[source], columns[target] + 1)
        rows = [0] * len(columns)
        for node in self.tree.nodes:
            column = columns[node.name]
            node.location = -300 * column, -340 * rows[column]
            rows[column] += 1


def shader_graph(owner: Any) -> Graph:
    """Empties a material's or a world's nodes."""
    if bpy.app.version < (5, 0):
        owner.use_nodes = True
    owner.node_tree.nodes.clear()
    return Graph(owner.node_tree)


# The scene, the camera and the objects


def start_scene() -> Any:
    """Empties the start-up scene. In a file that the user has opened or worked on, it adds a scene instead."""
    if not bpy.data.filepath and {"-P", "--python"} & set(sys.argv) and any(Path(word).name == Path(__file__).name for word in sys.argv):
        for stale in list(bpy.context.scene.objects):
            bpy.data.objects.remove(stale)
        return bpy.context.scene
    scene = bpy.context.window_manager.windows[0].scene = bpy.data.scenes.new("Gnomon")
    return scene


def set_up_render(scene: Any, shot: Shot) -> None:
    camera, render, cycles = shot["camera"], scene.render, scene.cycles
    scene.unit_settings.system, scene.unit_settings.scale_length = "METRIC", 1
    scene.frame_start, scene.frame_end, scene.frame_step = FIRST_FRAME, FIRST_FRAME + len(shot["frames"]) - 1, 1
    render.fps = max(round(camera["frames_per_s"]), 1)
    render.fps_base = render.fps / camera["frames_per_s"]
    render.resolution_x, render.resolution_y = camera["size_px"]
    render.resolution_percentage = 100
    render.engine = "CYCLES"
    render.film_transparent = render.use_compositing = True
    render.use_sequencer = render.use_border = False
    render.dither_intensity = 0
    render.motion_blur_shutter = camera["exposure_s"] * camera["frames_per_s"]
    render.use_motion_blur = render.motion_blur_shutter > 0.05
    if not {"-o", "--render-output"} & set(sys.argv):
        renders = f"{FOLDER}/render/"  # Braces have marked variables in this path since Blender 4.5.
        render.filepath = renders if bpy.app.version < (4, 5) else renders.replace("{", "{{").replace("}", "}}")

    cycles.samples = SAMPLES
    cycles.filter_width = max(camera["blur_px"] / camera["overscan"] / BLUR_PER_FILTER_WIDTH, 1.5)
    cycles.use_denoising = bool(getattr(sys.modules.get("_cycles"), "with_openimagedenoise", False))
    cycles.caustics_refractive = False  # Glass lets shadow rays through instead.
    cycles.transparent_max_bounces = cycles.max_bounces = cycles.transmission_bounces = cycles.glossy_bounces = 32
    scene.view_layers[0].cycles.use_pass_shadow_catcher = True

    scene.display_settings.display_device = "sRGB"
    view = scene.view_settings
    view.view_transform, view.look, view.exposure, view.gamma, view.use_curve_mapping = "Standard", "None", 0, 1, False


def curves_of(action: Any) -> Iterator[Any]:
    if bpy.app.version < (4, 4):
        yield from action.fcurves
        return
    for layer in action.layers:
        for strip in layer.strips:
            for bag in strip.channelbags:
                yield from bag.fcurves


def import_gltf(name: str) -> list[Any]:
    """Returns the new objects. Every curve in the file has one key for each frame, and those are moved onto the frames."""
    if "bool" not in vars(numpy):
        setattr(numpy, "bool", bool)  # Blender 3.4's importer uses this name, which NumPy 1.24 dropped.
    if "import_scene" not in dir(bpy.ops) or "gltf" not in dir(bpy.ops.import_scene):
        bpy.ops.preferences.addon_enable(module="io_scene_gltf2")
    objects, actions = set(bpy.data.objects), set(bpy.data.actions)
    bpy.ops.import_scene.gltf(filepath=path_of(name))
    for action in set(bpy.data.actions) - actions:
        for curve in curves_of(action):
            keys = numpy.empty(2 * len(curve.keyframe_points), numpy.float32)
            curve.keyframe_points.foreach_get("co", keys)
            keys[::2] = FIRST_FRAME + numpy.arange(len(keys) // 2)
            curve.keyframe_points.foreach_set("co", keys)
            curve.update()
    return [added for added in bpy.data.objects if added not in objects]


def set_up_camera(scene: Any, shot: Shot, camera: Any) -> None:
    """Pixel centres lie on whole numbers in the shot, and shifts are shares of the sensor's width in Blender."""
    lens, (width, height), overscan = camera.data, shot["camera"]["size_px"], shot["camera"]["overscan"]
    focals, centres = each(shot, "focal_px"), each(shot, "centre_px")
    tallness = focals[-1][0] / focals[-1][1]
    scene.camera = camera
    scene.render.pixel_aspect_x, scene.render.pixel_aspect_y = max(1 / tallness, 1), max(tallness, 1)
    lens.sensor_fit, lens.lens_unit, lens.sensor_width, lens.display_size = "HORIZONTAL", "MILLIMETERS", 36 * overscan, 0.1
    animate(lens, "lens", [36 * focal[0] / width for focal in focals])
    animate(lens, "shift_x", [((width - 1) / 2 - centre[0]) / width / overscan for centre in centres])
    animate(lens, "shift_y", [(centre[1] - (height - 1) / 2) * tallness / width / overscan for centre in centres])

    background = lens.background_images.new()
    background.image = load_footage(shot, "sRGB")
    background.alpha, background.frame_method, background.scale = 1, "STRETCH", 1 / overscan
    play(background.image_user, len(shot["frames"]))
    lens.show_background_images = True

    tracked = [True, *each(shot, "tracked")]
    for index, (before, now) in enumerate(zip(tracked, tracked[1:])):
        if before != now:
            scene.timeline_markers.new("Track found" if now else "Track lost", frame=FIRST_FRAME + index)
    for area in (area for screen in bpy.data.screens for area in screen.areas if area.type == "VIEW_3D"):
        area.spaces[0].region_3d.view_perspective = "CAMERA"


def load_footage(shot: Shot, colour_space: str) -> Any:
    files = shot["files"]
    return load_image(files.get("photo") or files["footage"], colour_space, is_sequence="footage" in files)


# Materials


def source_of(socket: Any) -> Any:
    return socket.links[0].from_socket if socket.is_linked else socket.default_value


def restore_anisotropy(graph: Graph, principled: Any, hints: Any) -> None:
    """glTF widens the highlight along the grain. Blender keeps its area, and by default lays the grain around +Z."""
    inputs = principled.inputs
    if hints["is_lathed"]:
        for link in inputs["Tangent"].links:
            graph.tree.links.remove(link)
    else:
        graph.feed(inputs["Tangent"], graph.add("ShaderNodeTangent", direction_type="UV_MAP").outputs[0])
    graph.feed(inputs["Anisotropic Rotation"], (0.25 if hints["is_lathed"] else hints["anisotropy_turn_rad"] / math.tau) % 1)
    if bpy.app.version < (4, 1):
        narrow = max(inputs["Roughness"].default_value ** 2, 1e-3)
        wide = narrow + (1 - narrow) * hints["anisotropy"] ** 2
        inputs["Anisotropic"].default_value = min((1 - narrow / wide) / 0.9, 1)
        inputs["Roughness"].default_value = (narrow * wide) ** 0.25


def glass_shader(graph: Graph, principled: Any, hints: Any, shader: Any) -> Any:
    """A thin wall bends nothing, so the footage shows through it. Light reaches the desk through any glass."""
    inputs = principled.inputs
    transmission = inputs["Transmission" if bpy.app.version < (4, 0) else "Transmission Weight"]
    share, clear = source_of(transmission), graph.add("ShaderNodeBsdfTransparent", {"Color": source_of(inputs["Base Color"])})
    head_on = hints["specular_f0"]
    grazing = graph.calculate("POWER", graph.add("ShaderNodeLayerWeight", {"Blend": 0.5}).outputs["Facing"], 5)
    mirror = graph.add("ShaderNodeBsdfGlossy", {"Color": (1, 1, 1, 1), "Roughness": source_of(inputs["Roughness"])})
    if inputs["Normal"].is_linked:
        graph.feed(mirror.inputs["Normal"], source_of(inputs["Normal"]))
    wall = graph.mix_shaders(graph.calculate("MULTIPLY_ADD", grazing, 1 - head_on, head_on), clear.outputs[0], mirror.outputs[0])
    share = graph.calculate("MULTIPLY", share, graph.calculate("SUBTRACT", 1, source_of(inputs["Metallic"])))
    if hints["is_thin"] and not inputs["Roughness"].is_linked and inputs["Roughness"].default_value < 0.25:
        graph.feed(transmission, 0)
    else:
        share = graph.calculate("MULTIPLY", share, graph.add("ShaderNodeLightPath").outputs["Is Shadow Ray"])
    return graph.mix_shaders(share, shader, wall)


def soften_sheen(graph: Graph) -> None:
    """The older importer adds a whole velvet shader, where glTF's sheen reflects a part of the light in place of the base."""
    for velvet in [node for node in graph.tree.nodes if node.type == "BSDF_VELVET"]:
        total = velvet.outputs[0].links[0].to_node
        brightness = graph.add("ShaderNodeRGBToBW", {0: source_of(velvet.inputs["Color"])}).outputs[0]
        share = graph.calculate("MULTIPLY", brightness, SHEEN_ALBEDO)
        graph.feed(total.outputs[0].links[0].to_socket, graph.mix_shaders(share, source_of(total.inputs[1]), velvet.outputs[0]))
        graph.tree.nodes.remove(total)


def mend_material(material: Any) -> None:
    """Puts in what the importer leaves out, by the hints that Gnomon gives each material."""
    graph, hints = Graph(material.node_tree), material["gnomon"]
    for node in graph.tree.nodes:
        if node.type == "TEX_IMAGE" and node.image:
            node.image.alpha_mode = "CHANNEL_PACKED"  # Or else Cycles darkens a colour by an alpha that is not in use.
    if bpy.app.version < (4, 0):
        soften_sheen(graph)
    principled = next((node for node in graph.tree.nodes if node.type == "BSDF_PRINCIPLED"), None)
    if not principled:
        return
    inputs, shader, target = principled.inputs, principled.outputs[0], principled.outputs[0].links[0].to_socket
    alpha = source_of(inputs["Alpha"])
    if hints["alpha_cutoff"] and bpy.app.version < (4, 2):
        alpha = graph.calculate("SUBTRACT", 1, graph.calculate("LESS_THAN", alpha, hints["alpha_cutoff"]))
    if material.use_backface_culling and not hints["is_glass"]:  # Cycles itself culls nothing.
        front = graph.calculate("SUBTRACT", 1, graph.add("ShaderNodeNewGeometry").outputs["Backfacing"])
        alpha = graph.calculate("MULTIPLY", alpha, front)
    graph.feed(inputs["Alpha"], alpha)
    if bpy.app.version < (4, 0) and not hints["has_specular_map"]:
        graph.feed(inputs["Specular"], hints["specular_f0"] / 0.08)
        graph.feed(inputs["Specular Tint"], 0)
    elif bpy.app.version >= (4, 0) and not hints["specular_f0"]:
        graph.feed(inputs["Specular IOR Level"], 0)
    if hints["anisotropy"] and (hints["is_lathed"] or bpy.app.version < (4, 1)):
        restore_anisotropy(graph, principled, hints)

    # The older Principled shader's diffuse part is brighter than Lambert's toward the light and at the edges.
    if hints["is_lambertian"] and bpy.app.version < (4, 0):
        diffuse = graph.add("ShaderNodeBsdfDiffuse", {"Color": source_of(inputs["Base Color"])})
        if inputs["Normal"].is_linked:
            graph.feed(diffuse.inputs["Normal"], source_of(inputs["Normal"]))
        shader = diffuse.outputs[0]
    elif hints["is_glass"]:
        shader = glass_shader(graph, principled, hints, shader)
    if shader != principled.outputs[0] and alpha != 1:
        graph.feed(inputs["Alpha"], 1)
        shader = graph.mix_shaders(alpha, graph.add("ShaderNodeBsdfTransparent").outputs[0], shader)
    graph.feed(target, shader)
    graph.arrange()


def mend_objects(objects: list[Any]) -> None:
    meshes = [added.data for added in objects if added.type == "MESH"]
    for material in {material for mesh in meshes for material in mesh.materials if material and "gnomon" in material}:
        mend_material(material)
    for mesh in meshes:
        for key in mesh.shape_keys.key_blocks if mesh.shape_keys else ():
            key.slider_min, key.slider_max = -10, 10  # Weights are clamped to the slider, but not in glTF.
    for added in objects:
        if added.type == "ARMATURE":
            added.data.display_type = "WIRE"


# The real things and the light


def link_object(scene: Any, name: str, data: Any) -> Any:
    added = bpy.data.objects.new(name, data)
    scene.collection.objects.link(added)
    return added


def desk_material(shot: Shot) -> Any:
    """The texture's alpha tells where the desk has its varnish."""
    desk, material = shot["desk"], bpy.data.materials.new("Desk")
    graph, side = shader_graph(material), desk["side_m"]
    corner = [0.5 - centre / side for centre in desk["centre_m"]]
    place = graph.add("ShaderNodeMapping", {"Vector": graph.add("ShaderNodeNewGeometry").outputs["Position"],
                                            "Location": (*corner, 0), "Scale": (1 / side, 1 / side, 1)})
    texture = graph.add("ShaderNodeTexImage", {"Vector": place.outputs[0]}, extension="EXTEND",
                        image=load_image(shot["files"]["desk"], "sRGB"))
    texture.image.alpha_mode = "CHANNEL_PACKED"
    shader = graph.add("ShaderNodeBsdfDiffuse", {"Color": texture.outputs["Color"]}).outputs[0]
    if desk["roughness"] < 1:
        varnished = graph.add("ShaderNodeBsdfPrincipled", {"Base Color": texture.outputs["Color"], "Roughness": desk["roughness"]})
        shader = graph.mix_shaders(texture.outputs["Alpha"], shader, varnished.outputs[0])
    graph.add("ShaderNodeOutputMaterial", {"Surface": shader})
    graph.arrange()
    material.diffuse_color = (*desk["albedo"], 1)
    return material


def add_real_things(scene: Any, shot: Shot) -> None:
    """They hide objects and cast shadows on them. In the viewport they are wires, so that the footage shows."""
    for occluder in import_gltf("set/occluder.glb"):
        occluder.is_shadow_catcher = True  # Even as a holdout, since its own shadow is in the footage already.
        occluder.is_holdout = not shot["occluder_catches_shadows"]
        occluder.display_type = "BOUNDS"
        mend_objects([occluder])
    if "desk" not in shot:
        return
    (x, y), reach = shot["desk"]["centre_m"], DESK_SIDES * shot["desk"]["side_m"] / 2
    mesh = bpy.data.meshes.new("Desk")
    mesh.from_pydata([(x + reach * dx, y + reach * dy, -DESK_DEPTH_M) for dx, dy in ((-1, -1), (1, -1), (1, 1), (-1, 1))],
                     [], [(0, 1, 2, 3)])
    mesh.materials.append(desk_material(shot))
    desk = link_object(scene, "Desk", mesh)
    desk.is_shadow_catcher, desk.display_type = True, "WIRE"


def add_sky(scene: Any, shot: Shot) -> None:
    scene.world = bpy.data.worlds.new("Sky")
    graph = shader_graph(scene.world)
    sky = graph.add("ShaderNodeTexEnvironment", image=load_image("light.exr")).outputs["Color"]
    if "skies" in shot["files"]:
        numbers = [shot["lights"][index]["sky"] for index in each(shot, "light")]
        further = graph.add("ShaderNodeTexEnvironment", image=load_image(shot["files"]["skies"], is_sequence=True))
        play(further.image_user, 1)
        animate(further.image_user, "frame_offset", [max(number - 1, 0) for number in numbers])
        sky = graph.mix_colours("MIX", 0, sky, further.outputs["Color"], "The light has changed")
        animate(sockets(sky.node.inputs, "VALUE")[0], "default_value", [float(number > 0) for number in numbers])
    exposed = graph.add("ShaderNodeVectorMath", {0: sky}, operation="MULTIPLY", label="Exposure")
    animate(exposed.inputs[1], "default_value", each(shot, "light_gain"))
    graph.add("ShaderNodeOutputWorld", {"Surface": graph.add("ShaderNodeBackground", {"Color": exposed.outputs[0]}).outputs[0]})
    graph.arrange()


def add_lamp(scene: Any, shot: Shot, number: int) -> None:
    """Adds the disc that is this far down each light's list of near lamps. It is dark in a light that has fewer."""
    known = [light["lamps"][number] if number < len(light["lamps"]) else None for light in shot["lights"]]
    dark: dict[str, Any] = {**next(lamp for lamp in known if lamp), "radiance": (0, 0, 0)}
    lamps = [known[index] or dark for index in each(shot, "light")]
    watts_per_radiance_m2 = 4 if bpy.app.version < (4, 0) else math.pi
    watts = [[watts_per_radiance_m2 * math.pi * lamp["radius_m"] ** 2 * radiance * gain
              for radiance, gain in zip(lamp["radiance"], gains)] for lamp, gains in zip(lamps, each(shot, "light_gain"))]

    disc = link_object(scene, f"Lamp {number + 1}", bpy.data.lights.new(f"Lamp {number + 1}", "AREA"))
    disc.data.shape, disc.rotation_mode = "DISK", "QUATERNION"
    disc.is_shadow_catcher, disc.visible_camera = True, False  # It is real, so it lights the desk with or without objects.
    animate(disc, "location", [lamp["position_m"] for lamp in lamps])
    animate(disc, "rotation_quaternion", [tuple(Vector(lamp["position_m"]).to_track_quat("Z", "Y")) for lamp in lamps])
    animate(disc.data, "size", [2 * lamp["radius_m"] for lamp in lamps])
    animate(disc.data, "energy", [max(power) for power in watts])
    animate(disc.data, "color", [[part / max(*power, 1e-12) for part in power] for power in watts])


# The compositor


class Number:
    """A number in a graph. Arithmetic on it adds nodes."""

    def __init__(self, graph: Graph, socket: Any) -> None:
        self.graph, self.socket = graph, socket

    def apply(self, operation: str, other: Number | float) -> Number:
        neutral = {"ADD": 0, "SUBTRACT": 0, "MULTIPLY": 1, "DIVIDE": 1, "POWER": 1}.get(operation)
        operand = other.socket if isinstance(other, Number) else other
        return self if other == neutral else Number(self.graph, self.graph.calculate(operation, self.socket, operand))

    def __add__(self, other: Number | float) -> Number:
        return self.apply("ADD", other)

    def __sub__(self, other: Number | float) -> Number:
        return self.apply("SUBTRACT", other)

    def __mul__(self, other: Number | float) -> Number:
        return self.apply("MULTIPLY", other)

    def __truediv__(self, other: Number | float) -> Number:
        return self.apply("DIVIDE", other)

    def __pow__(self, other: Number | float) -> Number:
        return self.apply("POWER", other)

    def clamped(self) -> Number:
        return self.apply("MAXIMUM", 0).apply("MINIMUM", 1)


class ToneCurve:
    """The camera's curve: a shoulder, a power law with a toe, and an S-curve. It is the twin of Gnomon's gn_tone_curve."""

    def __init__(self, gamma: float, toe: float, contrast: float, shoulder: float) -> None:
        self.gamma, self.toe, self.contrast, self.shoulder = gamma, toe, contrast, shoulder
        self.black, self.white = math.pow(toe, 1 / gamma), math.pow(1 + toe, 1 / gamma)

    def decode(self, code: Number) -> Number:
        if self.contrast:
            signed = code * 2 - 1
            code = signed / (signed * signed * -self.contrast + (1 + self.contrast)) ** 0.5 / 2 + 0.5
        light = (code * (self.white - self.black) + self.black).apply("MAXIMUM", 0) ** self.gamma - self.toe
        return light / (light * -self.shoulder + (1 + self.shoulder)) if self.shoulder else light

    def encode(self, light: Number) -> Number:
        light = light.clamped()
        if self.shoulder:
            light = light * (1 + self.shoulder) / (light * self.shoulder + 1)
        code = ((light + self.toe) ** (1 / self.gamma) - self.black) / (self.white - self.black)
        if not self.contrast:
            return code
        signed = code * 2 - 1
        return signed * (math.sqrt(1 + self.contrast) / 2) / (signed * signed * self.contrast + 1) ** 0.5 + 0.5


def linear_of_srgb(code: Number) -> Number:
    straight = code / 12.92
    return straight + (((code + 0.055) / 1.055) ** 2.4 - straight) * code.apply("GREATER_THAN", 0.04045)


def add_socket(tree: Any, side: str, kind: str, name: str) -> None:
    if bpy.app.version < (4, 0):
        (tree.inputs if side == "INPUT" else tree.outputs).new(kind, name)
    else:
        tree.interface.new_socket(name, in_out=side, socket_type=kind)


def convert(graph: Graph, name: str, image: Any, formula: Callable[..., list[Number]], **knobs: Sequence[float]) -> Any:
    """Adds a group of nodes that applies a formula to the red, green and blue. Each knob has a value for each frame."""
    inner = Graph(bpy.data.node_groups.new(name, "CompositorNodeTree"))
    add_socket(inner.tree, "INPUT", "NodeSocketColor", "Image")
    for knob in knobs:
        add_socket(inner.tree, "INPUT", "NodeSocketFloat", knob.capitalize())
    add_socket(inner.tree, "OUTPUT", "NodeSocketColor", "Image")
    given = inner.add("NodeGroupInput").outputs
    channels = inner.add("CompositorNodeSeparateColor", {0: given[0]}).outputs
    colour = formula([Number(inner, channels[c]) for c in range(3)], *(Number(inner, given[knob.capitalize()]) for knob in knobs))
    combined = inner.add("CompositorNodeCombineColor", dict(enumerate([*(part.socket for part in colour), channels[3]])))
    inner.add("NodeGroupOutput", {0: combined.outputs[0]})
    inner.arrange()

    group = graph.add("CompositorNodeGroup", {0: image}, node_tree=inner.tree, label=name, width=220)
    for knob, values in knobs.items():
        animate(group.inputs[knob.capitalize()], "default_value", values)
    return group.outputs[0]


def camera_colours(colour: list[Number], gain: Number, saturation: Number) -> list[Number]:
    grey = colour[0] * LUMINANCE[0] + colour[1] * LUMINANCE[1] + colour[2] * LUMINANCE[2]
    return [(grey + (part - grey) * saturation) * gain for part in colour]


def fitted(graph: Graph, image: Any, frame_count: int) -> Any:
    """Adds an image that follows the render's size."""
    source = graph.add("CompositorNodeImage", image=image)
    play(source, frame_count)
    if bpy.app.version < (5, 0):
        return graph.add("CompositorNodeScale", {0: source.outputs[0]}, space="RENDER_SIZE").outputs[0]
    return graph.add("CompositorNodeScale", {0: source.outputs[0], "Type": "Render Size"}).outputs[0]


def start_compositor(scene: Any) -> tuple[Graph, Any]:
    """Returns an empty graph, and the socket that takes its result."""
    if bpy.app.version < (5, 0):
        scene.use_nodes = True
        scene.node_tree.nodes.clear()
        if hasattr(scene.node_tree, "use_groupnode_buffer"):
            scene.node_tree.use_groupnode_buffer = True  # Or else the older compositor works a node out anew for each use.
        graph = Graph(scene.node_tree)
        return graph, graph.add("CompositorNodeComposite").inputs[0]
    scene.compositing_node_group = bpy.data.node_groups.new("Gnomon", "CompositorNodeTree")
    graph = Graph(scene.compositing_node_group)
    add_socket(graph.tree, "OUTPUT", "NodeSocketColor", "Image")
    return graph, graph.add("NodeGroupOutput").inputs[0]


def shown_shares(graph: Graph, shot: Shot) -> tuple[Any, Any]:
    """Returns how much of the objects and of their shadow shows. The matte's red hides the first, and its green the second."""
    opacity = graph.calculate("MULTIPLY", 1, 1)
    opacity.node.label = "Opacity"
    animate(opacity.node.inputs[0], "default_value", each(shot, "opacity"))
    if "mattes" not in shot["files"]:
        return opacity, opacity
    matte = fitted(graph, load_image(shot["files"]["mattes"], "Non-Color", is_sequence=True), len(shot["frames"]))
    hidden = graph.add("CompositorNodeSeparateColor", {0: matte}, label="Hands").outputs
    objects, shadow = (graph.calculate("MULTIPLY", opacity, graph.calculate("SUBTRACT", 1, hidden[c])) for c in range(2))
    return objects, shadow


def set_up_compositor(scene: Any, shot: Shot) -> None:
    """The view transform is sRGB, so the result is left as the light that sRGB turns into the camera's codes."""
    graph, result = start_compositor(scene)
    curve, layers = ToneCurve(**shot["camera"]["curve"]), graph.add("CompositorNodeRLayers", scene=scene)
    objects, shadow = layers.outputs["Image"], layers.outputs["Shadow Catcher"]
    if "lens_map" in shot["files"]:
        lens = fitted(graph, load_image(shot["files"]["lens_map"], "Non-Color"), 1)
        objects, shadow = (graph.add("CompositorNodeMapUV", {"Image": layer, "UV": lens}, label="Lens distortion").outputs[0]
                           for layer in (objects, shadow))
    objects = convert(graph, "Camera's colours", objects, camera_colours, gain=each(shot, "object_gain"),
                      saturation=each(shot, "saturation"))
    objects_share, shadow_share = shown_shares(graph, shot)
    veils = [(*veil, 1) for veil in each(shot, "veil")]

    light = convert(graph, "Camera's codes to light", fitted(graph, load_footage(shot, "Non-Color"), len(shot["frames"])),
                    lambda codes: [curve.decode(code) for code in codes])
    light = graph.mix_colours("SUBTRACT", 1, light, veils[0], "Take off glare")
    animate(sockets(light.node.inputs, "RGBA")[1], "default_value", veils)
    light = graph.mix_colours("MULTIPLY", shadow_share, light, shadow, "Shadow")
    light = graph.blend(graph.add("CompositorNodeAlphaOver", label="Objects"), objects_share, light, objects)
    light = graph.mix_colours("ADD", 1, light, veils[0], "Put back glare")
    animate(sockets(light.node.inputs, "RGBA")[1], "default_value", veils)
    graph.feed(result, convert(graph, "Light to camera's codes", light,
                               lambda colour: [linear_of_srgb(curve.encode(part)) for part in colour]))
    graph.arrange()


def main() -> None:
    shot, scene = read_shot(), start_scene()
    set_up_render(scene, shot)
    objects = import_gltf("scene.glb")
    mend_objects(objects)
    set_up_camera(scene, shot, next(added for added in objects if added.type == "CAMERA"))
    add_real_things(scene, shot)
    add_sky(scene, shot)
    for number in range(max(len(light["lamps"]) for light in shot["lights"])):
        add_lamp(scene, shot, number)
    set_up_compositor(scene, shot)
    scene.frame_set(FIRST_FRAME)


main()
