# Three layers: the core needs no OpenGL, the pipeline no window, and only the interface needs both.

system = {}
foreach name : ['assimp', 'cglm', 'egl', 'fftw3f', 'fontconfig', 'glfw3', 'imgui', 'lapacke', 'libavcodec',
                'libavformat', 'libavutil', 'libcjson', 'libswresample', 'libswscale', 'libxxhash', 'nlopt', 'openblas',
                'stb']
  system += {name: dependency(name, include_type: 'system')}
endforeach

# OpenCV's pkg-config file links every module that it has, so name the few that we use.
opencv_all = dependency('opencv4', include_type: 'system')
opencv = [opencv_all.partial_dependency(compile_args: true, includes: true)]
tag_module = opencv_all.version().version_compare('>= 4.7') ? 'objdetect' : 'aruco'
foreach module : ['core', 'imgproc', 'calib3d', tag_module]
  opencv += cc.find_library('opencv_' + module)
endforeach

core_needs = [
  opencv,
  cc.find_library(cc.has_header('embree4/rtcore.h') ? 'embree4' : 'embree3'),
  cc.find_library('meshoptimizer'),
  cc.find_library('tinyexr'),
  cc.find_library('m'),
  dependency('dl'),
  dependency('threads'),
]
foreach name : ['assimp', 'cglm', 'fftw3f', 'lapacke', 'libavcodec', 'libavformat', 'libavutil', 'libcjson',
                'libswresample', 'libswscale', 'libxxhash', 'nlopt', 'openblas', 'stb']
  core_needs += system[name]
endforeach

core = static_library(
  'gnomon-core',
  files(
    'base/clock.c',
    'base/error.c',
    'base/frame_queue.c',
    'base/image.c',
    'base/rect.c',
    'base/threads.c',
    'base/worker.c',
    'calibrate/profile.c',
    'calibrate/response.c',
    'calibrate/solve.c',
    'calibrate/target.c',
    'calibrate/view_set.c',
    'capture/capture.c',
    'capture/v4l2.c',
    'capture/video_file.c',
    'capture/webcam.c',
    'cv/calibration.cpp',
    'cv/images.cpp',
    'cv/lens_fit.cpp',
    'cv/masks.cpp',
    'cv/tags.cpp',
    'face/advice.c',
    'face/cost.c',
    'face/finder.c',
    'face/fit.c',
    'face/landmarks.c',
    'face/reader.c',
    'face/skin.c',
    'face/solve.c',
    'face/template.c',
    'face/transport.c',
    'filter/basic_passes.c',
    'filter/brush.c',
    'filter/convolve.c',
    'filter/decompose.c',
    'filter/denoise.c',
    'filter/domain_transform.c',
    'filter/flow_passes.c',
    'filter/grain.c',
    'filter/kuwahara.c',
    'filter/l0.c',
    'filter/recipe.c',
    'filter/terms.c',
    'filter/tile_cache.c',
    'geometry/mesh.c',
    'geometry/normals.c',
    'geometry/polygon.c',
    'geometry/raycast.c',
    'geometry/simplify.c',
    'geometry/tangents.c',
    'geometry/voxel_faces.c',
    'geometry/voxelise.c',
    'geometry/voxels.c',
    'io/cache.c',
    'io/csv_file.c',
    'io/ffmpeg.c',
    'io/file.c',
    'io/gltf_file.c',
    'io/gltf_materials.c',
    'io/hdr_video.c',
    'io/image_file.c',
    'io/json.c',
    'io/map_file.c',
    'io/media_file.c',
    'io/model_file.c',
    'io/model_geometry.c',
    'io/model_materials.c',
    'io/model_streams.c',
    'io/model_textures.c',
    'io/module.c',
    'io/path.c',
    'io/sealed_file.c',
    'io/stl_file.c',
    'io/text.c',
    'io/vox_file.c',
    'io/yuv.c',
    'light/environment.c',
    'light/key_lights.c',
    'light/light.c',
    'light/lobe.c',
    'light/partition_estimator.c',
    'light/sky_cells.c',
    'look/export.c',
    'look/look.c',
    'look/look_file.c',
    'math/basis.c',
    'math/gmm.c',
    'math/harmonic_rotation.c',
    'math/harmonics.c',
    'math/lasso.c',
    'math/map.c',
    'math/map_filter.c',
    'math/minimise.c',
    'math/pose.c',
    'math/robust.c',
    'math/solve.c',
    'observe/face_light.c',
    'observe/face_subject.c',
    'observe/observer.c',
    'observe/optics.c',
    'observe/person.c',
    'observe/tag_blur.c',
    'operator/apply.c',
    'operator/fit.c',
    'operator/gaussian.c',
    'operator/learner.c',
    'operator/mixture.c',
    'operator/planar.c',
    'operator/slices.c',
    'operator/splatter.c',
    'operator/split.c',
    'poisson/domain.c',
    'poisson/inverse.c',
    'poisson/kernel.c',
    'poisson/kernel_file.c',
    'poisson/solve.c',
    'probe/funnel.c',
    'probe/kit.c',
    'probe/locate.c',
    'probe/paper.c',
    'probe/sampler.c',
    'probe/shape.c',
    'probe/shell.c',
    'probe/sight.c',
    'probe/sun_path.c',
    'probe/transport.c',
    'probe/whereabouts.c',
    'record/recorder.c',
    'record/sound_coder.c',
    'record/soundtrack.c',
    'record/video_writer.c',
    'reflect/bands.c',
    'reflect/brdf.c',
    'reflect/brdf_table.c',
    'reflect/direct.c',
    'reflect/ifd.c',
    'reflect/merl.c',
    'reflect/paint.c',
    'reflect/surroundings.c',
    'scene/blocks.c',
    'scene/history.c',
    'scene/paint_json.c',
    'scene/pick.c',
    'scene/scene.c',
    'scene/scene_file.c',
    'sky/corpus.c',
    'sky/dome.c',
    'sky/model.c',
    'sky/network.c',
    'sky/priors.c',
    'sky/sun_sky.c',
    'sky/train.c',
    'solver/advice.c',
    'solver/bounce.c',
    'solver/cell_rays.c',
    'solver/evidence.c',
    'solver/fit.c',
    'solver/foreign.c',
    'solver/live_light.c',
    'solver/model.c',
    'solver/prior.c',
    'solver/pursuit.c',
    'solver/reading.c',
    'solver/response.c',
    'solver/sky_grid.c',
    'solver/solver.c',
    'solver/stage.c',
    'solver/worker.c',
    'sparse/atom.c',
    'sparse/baselines.c',
    'sparse/correlator.c',
    'sparse/dictionary.c',
    'sparse/learn.c',
    'sparse/pursuit.c',
    'sparse/refine.c',
    'spectral/catalogue.c',
    'spectral/chain.c',
    'spectral/glow.c',
    'spectral/spectral_file.c',
    'spectral/spectral_fit.c',
    'spectral/spectrum.c',
    'track/acquire.c',
    'track/board.c',
    'track/camera.c',
    'track/camera_file.c',
    'track/edges.c',
    'track/match.c',
    'track/pose_fit.c',
    'track/tracker.c',
    'track/view.c',
    'transfer/atlas.c',
    'transfer/bake.c',
    'transfer/baked_file.c',
    'transfer/block_model.c',
    'transfer/cache.c',
    'transfer/charts.c',
    'transfer/fixed_view.c',
    'transfer/gaussian_bake.c',
    'transfer/gaussian_light.c',
    'transfer/gaussian_transfer.c',
    'transfer/lightmap.c',
    'transfer/model.c',
    'transfer/occlusion.c',
    'transfer/paths.c',
    'transfer/sides.c',
    'transfer/source.c',
    'transfer/tabulate.c',
    'transfer/tracer.c',
    'voxel/capture.c',
    'voxel/slots.c',
    'voxel/transport.c',
    'voxel/weight_search.c',
    'voxel/weights.c',
    'wavelet/geodesic.c',
    'wavelet/globe.c',
    'wavelet/transform.c',
  ),
  include_directories: includes,
  dependencies: core_needs,
  gnu_symbol_visibility: 'hidden',
)
core_dep = declare_dependency(link_with: core, include_directories: includes, dependencies: core_needs)

# The public library. The linker leaves out whatever of the core it does not reach.
library = shared_library(
  'gnomon',
  'api/gnomon.c',
  dependencies: core_dep,
  link_args: '-Wl,--version-script=' + meson.current_source_dir() / 'api/exports.map',
  link_depends: 'api/exports.map',
  version: meson.project_version(),
  soversion: 0,
  install: true,
)
library_dep = declare_dependency(link_with: library, include_directories: 'api')
install_headers('api/gnomon.h')
import('pkgconfig').generate(
  name: 'gnomon',
  description: 'The pose of a camera and the light of a room, from a printed shading probe',
  libraries: ['-L${libdir}', '-lgnomon'],
)

# See io/module.h.
module_parts = {
  'codecs': ['cv/codecs.cpp', cc.find_library('opencv_imgcodecs')],
  'webcams': ['cv/webcam.cpp', cc.find_library('opencv_videoio')],
}
dlib = cc.find_library('dlib', required: get_option('dlib')) # its pkg-config file links all that dlib can use
if dlib.found()
  module_parts += {'faces': ['cv/faces.cpp', dlib]}
endif
modules = []
foreach name, parts : module_parts
  modules += shared_module(
    'gnomon-' + name,
    parts[0],
    name_prefix: '',
    dependencies: [core_dep, parts[1]],
    gnu_symbol_visibility: 'hidden',
    install: true,
    install_dir: module_dir,
  )
endforeach
alias_target('loadable', modules)
# The library in the build tree finds the data as the programs do.
run_command('mkdir', '-p', meson.current_build_dir(), check: true)
run_command('ln', '-sfn', meson.project_source_root(), meson.current_build_dir() / 'data', check: true)

if get_option('gl_loader') == 'glad'
  subdir('render/glad')
else
  gl_loader = dependency('epoxy', include_type: 'system')
endif

pipeline_needs = [core_dep, gl_loader, system['egl']]
pipeline = static_library(
  'gnomon-pipeline',
  files(
    'pipeline/frame_log.c',
    'pipeline/headless.c',
    'pipeline/lookahead.c',
    'pipeline/model_store.c',
    'pipeline/pace.c',
    'pipeline/pipeline.c',
    'pipeline/source.c',
    'pipeline/table_store.c',
    'pipeline/take.c',
    'render/casters.c',
    'render/context.c',
    'render/desk_factors.c',
    'render/desk_pass.c',
    'render/desk_warp.c',
    'render/gl.c',
    'render/gpu_gloss.c',
    'render/gpu_mesh.c',
    'render/image_ifd.c',
    'render/layer.c',
    'render/layer_pass.c',
    'render/lens.c',
    'render/lighting.c',
    'render/look_textures.c',
    'render/material.c',
    'render/mesh_pass.c',
    'render/program.c',
    'render/readback.c',
    'render/reflect_pass.c',
    'render/reflections.c',
    'render/relight.c',
    'render/renderer.c',
    'render/shadow_map.c',
    'render/shadow_softener.c',
    'render/slot_pass.c',
    'render/splat_pass.c',
    'render/style.c',
    'render/survey.c',
  ),
  shaders,
  include_directories: shader_includes,
  dependencies: pipeline_needs,
)
pipeline_dep = declare_dependency(link_with: pipeline, dependencies: pipeline_needs)

ui_needs = [pipeline_dep, system['fontconfig'], system['glfw3'], system['imgui']]
ui = static_library(
  'gnomon-ui',
  files(
    'ui/app.c',
    'ui/builder.c',
    'ui/dialog.c',
    'ui/editor.c',
    'ui/input.c',
    'ui/light_panel.c',
    'ui/look_panel.c',
    'ui/material_panel.c',
    'ui/overlay.c',
    'ui/panel.c',
    'ui/screen.c',
    'ui/toasts.c',
    'ui/widgets.cpp',
    'ui/window.c',
  ),
  dependencies: ui_needs,
)
ui_dep = declare_dependency(link_with: ui, dependencies: ui_needs)

# Only gnomon-kit links these. Open CASCADE has no pkg-config file.
print_needs = [core_dep, dependency('cairo', include_type: 'system'), declare_dependency(
  include_directories: include_directories(get_option('opencascade_headers'), is_system: true),
)]
foreach module : ['TKernel', 'TKMath', 'TKG3d', 'TKBRep', 'TKTopAlgo', 'TKPrim', 'TKBO', 'TKMesh']
  print_needs += cc.find_library(module)
endforeach
print = static_library(
  'gnomon-print',
  files(
    'print/export.c',
    'print/keys.c',
    'print/net.c',
    'print/page.c',
    'print/partition_parts.c',
    'print/parts.c',
    'print/sheet.c',
    'print/solid.cpp',
    'print/stand.c',
    'print/voxel_parts.c',
  ),
  dependencies: print_needs,
)
print_dep = declare_dependency(link_with: print, dependencies: print_needs)

cli = static_library('gnomon-cli', 'cli/arguments.c', 'cli/face_options.c', 'cli/terminal.c', dependencies: core_dep)
cli_dep = declare_dependency(link_with: cli, dependencies: core_dep)
gnomon_sources = files('cli/main.c', 'cli/options.c')
