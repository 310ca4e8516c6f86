# The rooms are linked as three libraries. The engine needs no OpenGL, the pipeline needs no window, and only the
# user interface needs both.

foreach room : ['core', 'io', 'camera', 'track', 'light', 'scene', 'render', 'output', 'session']
  subdir(room)
endforeach

system = {}
foreach name : ['apriltag', 'assimp', 'cglm', 'dbus-1', 'egl', 'fftw3f', 'fontconfig', 'glfw3', 'imgui', 'lapacke', 'libavcodec',
                'libavformat', 'libavutil', 'libcjson', 'libswresample', 'libswscale', 'libxxhash', 'nlopt', 'openblas',
                'stb']
  system += {name: dependency(name, include_type: 'system')}
endforeach

# OpenCV's pkg-config file links every module that it has, so name the few that we use.
opencv_all = dependency('opencv5', 'opencv4', include_type: 'system')
opencv = [opencv_all.partial_dependency(compile_args: true, includes: true)]
tag_module = opencv_all.version().version_compare('>= 4.7') ? 'objdetect' : 'aruco'
camera_modules = opencv_all.version().version_compare('>= 5') ? ['calib', 'geometry'] : ['calib3d']
foreach module : ['core', 'imgproc', tag_module] + camera_modules
  opencv += cc.find_library('opencv_' + module)
endforeach

engine_needs = [
  opencv,
  cc.find_library(cc.has_header('embree4/rtcore.h') ? 'embree4' : 'embree3'),
  cc.find_library('draco'), # Assimp loads this and minizip in any case.
  cc.find_library('minizip'),
  cc.find_library('jpeg'), # It must be libjpeg-turbo.
  cc.find_library('meshoptimizer'),
  dependency('yaml-0.1', include_type: 'system'),
  map_needs,
  cc.find_library('m'),
  dependency('dl'),
  dependency('threads'),
]
foreach name : ['apriltag', 'assimp', 'cglm', 'fftw3f', 'lapacke', 'libavcodec', 'libavformat', 'libavutil', 'libcjson',
                'libswresample', 'libswscale', 'libxxhash', 'nlopt', 'openblas', 'stb']
  engine_needs += system[name]
endforeach

engine = static_library(
  'gnomon-engine',
  [core_sources, io_sources, camera_sources, track_sources, light_sources, scene_sources, output_sources],
  include_directories: includes,
  dependencies: engine_needs,
  gnu_symbol_visibility: 'hidden',
)
engine_dep = declare_dependency(link_with: engine, include_directories: includes, dependencies: engine_needs)

# The public library. The linker leaves out whatever of the engine it does not reach.
library = shared_library(
  'gnomon',
  'session/api/gnomon.c',
  dependencies: engine_dep,
  link_args: '-Wl,--version-script=' + meson.current_source_dir() / 'session/api/exports.map',
  link_depends: 'session/api/exports.map',
  version: meson.project_version(),
  soversion: 0,
  install: true,
)
library_dep = declare_dependency(link_with: library, include_directories: 'session/api')
install_headers('session/api/gnomon.h')
import('pkgconfig').generate(
  name: 'gnomon',
  description: 'The pose of a camera and the light of a room, from a printed shading probe',
  libraries: ['-L${libdir}', '-lgnomon'],
)

# See io/module.h.
module_parts = {
  'codecs': [codec_sources, codec_needs],
}
dlib = cc.find_library('dlib', required: get_option('dlib')) # its pkg-config file links all that dlib can use
if dlib.found()
  module_parts += {'faces': ['io/cv/faces.cpp', dlib]}
endif
pipewire = dependency('libpipewire-0.3', version: '>= 0.3.50', include_type: 'system', required: get_option('pipewire'))
if pipewire.found()
  module_parts += {'pipewire': [pipewire_sources, pipewire]}
endif
modules = []
foreach name, parts : module_parts
  modules += shared_module(
    'gnomon-' + name,
    parts[0],
    name_prefix: '',
    dependencies: [engine_dep, parts[1]],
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
  subdir('render/gl/glad')
else
  gl_loader = dependency('epoxy', include_type: 'system')
endif

pipeline_needs = [engine_dep, gl_loader, system['egl']]
pipeline = static_library(
  'gnomon-pipeline',
  [render_sources, output_gl_sources, session_sources, shaders],
  include_directories: shader_includes,
  dependencies: pipeline_needs,
)
pipeline_dep = declare_dependency(link_with: pipeline, dependencies: pipeline_needs)

ui_needs = [pipeline_dep, system['dbus-1'], system['fontconfig'], system['glfw3'], system['imgui']]
ui = static_library('gnomon-ui', ui_sources, dependencies: ui_needs)
ui_dep = declare_dependency(link_with: ui, dependencies: ui_needs)

cli = static_library('gnomon-cli', cli_sources, dependencies: engine_dep)
cli_dep = declare_dependency(link_with: cli, dependencies: engine_dep)
