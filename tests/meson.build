# The C tests mirror the rooms of app/, and those in tools/ cover the programs' own libraries. The tests in programs/
# drive the built programs as a user would. Each test is in one or more suites, which .ci/run gives to different builds:
# units, programs, smoke and threads.

# These make the tests' inputs and answers by brute force, which the sanitizers would slow several times over.
support = static_library(
  'test-support',
  files('support/check.c', 'support/film.c', 'support/gaussians.c', 'support/pictures.c', 'support/shapes.c', 'support/skies.c', 'support/stage.c',
        'support/twin.c'),
  dependencies: [engine_dep, cmocka],
  override_options: ['b_sanitize=none', 'optimization=2'],
)
support_dep = declare_dependency(link_with: support, dependencies: [engine_dep, cmocka], include_directories: '.')

bench_dep = declare_dependency(
  link_with: static_library('test-bench', 'support/ball.c', 'support/bench.c', 'support/strict_gl.c',
                            dependencies: [support_dep, pipeline_dep],
                            override_options: ['b_sanitize=none', 'optimization=2']),
  dependencies: pipeline_dep,
)

test_env = environment({
  'CMOCKA_MESSAGE_OUTPUT': 'TAP',
  'GNOMON_BUILD': meson.project_build_root(),
  'LIBGL_ALWAYS_SOFTWARE': '1',
  'MESA_SHADER_CACHE_DIR': meson.current_build_dir() / 'shader-cache',
  'MMGT_OPT': '1', # Open CASCADE pools its many small blocks, which the sanitizers are slow to hand out
  'OPENBLAS_NUM_THREADS': '1', # its helpers spin for a while in every process that loads it
  'PYTHONDONTWRITEBYTECODE': '1',
  # The fake camera is preloaded. GCC 12's sanitizer guesses the size of a library's thread-local block from its
  # address, and now and then guesses so wrongly that the leak check crashes.
  'ASAN_OPTIONS': 'verify_asan_link_order=0:intercept_tls_get_addr=0:quarantine_size_mb=32:exitcode=99',
  'LSAN_OPTIONS': 'print_suppressions=0:suppressions=' + meson.current_source_dir() / 'leaks.supp',
  'TSAN_OPTIONS': 'ignore_noninstrumented_modules=1:exitcode=99', # it cannot see the libraries' own atomics
  'UBSAN_OPTIONS': 'halt_on_error=1:print_stacktrace=1:exitcode=99',
})

fuzz_targets = declare_dependency(sources: files('fuzz/targets.c'), dependencies: poisson_dep, include_directories: '.')
if get_option('fuzzer')
  executable('fuzzer', 'fuzz/fuzzer.c', dependencies: fuzz_targets, link_args: '-fsanitize=fuzzer')
endif

# Tests start these programs as they run. The last two stand in for a sound card, and list the devices.
mock_portal = executable('mock-portal', 'support/mock_portal.c', dependencies: system['dbus-1'], override_options: ['b_sanitize=none'])
studio_helpers = not pipewire.found() ? [] : [
  executable('fake-microphone', 'support/fake_microphone.c', '../app/core/clock.c', include_directories: includes,
             dependencies: [pipewire, cc.find_library('m')], override_options: ['b_sanitize=none']),
  executable('list-devices', 'support/list_devices.c', dependencies: engine_dep),
]

# Linked into a test, the fake webcam replaces the C library's functions as it does when it is preloaded.
fake_camera = declare_dependency(
  link_whole: static_library('fake-camera', 'support/fake_v4l2.c', override_options: ['b_sanitize=none', 'optimization=2']),
)

slow = ['light/face/face', 'light/solver/solver', 'render/reflect/gloss'] # These start first.
threaded = ['core/rescue', 'core/threads', 'light/async_reader', 'output/outputs', 'scene/model_store', 'session/pipeline']
foreach name, needs : {
  'camera/camera': [],
  'camera/camera_file': [],
  'camera/capture/video_file': [],
  'camera/capture/video_picture': [],
  'camera/capture/webcam': [fake_camera],
  'camera/response': [],
  'core/filter/cutout': [],
  'core/filter/denoise': [],
  'core/filter/kernels': [pipeline_dep],
  'core/filter/recipes': [],
  'core/geometry/animation': [],
  'core/geometry/mesh': [],
  'core/geometry/voxels': [],
  'core/math/batch': [],
  'core/math/fitting': [],
  'core/math/numerics': [],
  'core/math/sphere': [],
  'core/operator/gaussian': [],
  'core/operator/planar': [],
  'core/rescue': [],
  'core/threads': [],
  'core/wavelet/wavelets': [],
  'fuzz/replay': [fuzz_targets],
  'io/cache': [],
  'io/files': [],
  'io/map/exr_file': [],
  'io/map/map_file': [],
  'io/map/radiance_file': [],
  'io/model/assimp_models': [],
  'io/model/assimp_scene': [],
  'io/model/faults': [],
  'io/model/gltf_materials': [],
  'io/model/gltf_scene': [],
  'io/model/model_file': [],
  'io/model/obj_file': [],
  'io/model/ply_file': [],
  'io/model/vox_file': [],
  'io/photo/photo': [],
  'io/video/encoder': [declare_dependency(link_args: '-Wl,--wrap=avcodec_find_encoder_by_name,--wrap=avcodec_open2,--wrap=avcodec_send_frame')],
  'io/video/mjpeg': [],
  'io/video/yuv': [],
  'light/async_reader': [],
  'light/environment': [],
  'light/face/face': [],
  'light/foreground/finder': [],
  'light/light': [],
  'light/observe/observer': [],
  'light/observe/survey': [],
  'light/probe/desk_gloss': [],
  'light/probe/family': [],
  'light/probe/kit': [],
  'light/probe/partition_estimator': [],
  'light/sky/sky': [],
  'light/solver/live_light': [],
  'light/solver/solver': [],
  'light/solver/transport': [],
  'light/study/spool': [],
  'light/study/stretches': [],
  'light/voxel/slots': [],
  'output/handover/glb': [pipeline_dep],
  'output/handover/light_keys': [pipeline_dep],
  'output/handover/pass_pictures': [bench_dep],
  'output/handover/sinks': [bench_dep],
  'output/outputs': [pipeline_dep],
  'output/overwrite': [],
  'output/picture': [],
  'output/sound/timed_sound': [],
  'output/targets': [],
  'output/timeline': [],
  'output/video_writer': [],
  'render/composite/desk_warp': [pipeline_dep],
  'render/composite/foreground': [bench_dep],
  'render/composite/layers': [bench_dep],
  'render/composite/matte': [pipeline_dep],
  'render/composite/plate': [pipeline_dep],
  'render/composite/readback': [pipeline_dep],
  'render/composite/see_through': [bench_dep],
  'render/composite/varnish': [bench_dep],
  'render/drawn/budget': [pipeline_dep],
  'render/drawn/refresh': [bench_dep],
  'render/drawn/shape': [bench_dep],
  'render/gl/context': [pipeline_dep],
  'render/gl/drivers': [bench_dep],
  'render/gl/lens': [pipeline_dep],
  'render/gl/response': [pipeline_dep],
  'render/look/looks': [bench_dep],
  'render/reflect/gloss': [bench_dep],
  'render/relight/blocks': [bench_dep],
  'render/relight/gathering': [bench_dep],
  'render/relight/gaussians': [bench_dep],
  'render/renderer': [bench_dep],
  'render/shadow/reach': [pipeline_dep],
  'render/shadow/shadows': [bench_dep],
  'render/table': [pipeline_dep],
  'scene/look/look': [],
  'scene/placement': [],
  'scene/reflect/ifd': [],
  'scene/scene': [],
  'scene/spectral/spectral': [],
  'scene/spectral/spectral_table': [],
  'scene/model/bake': [],
  'scene/model/baked_file': [],
  'scene/model_store': [],
  'session/api/gnomon': [library_dep],
  'session/live/picture_swap': [ui_dep],
  'session/pace': [pipeline_dep],
  'session/pipeline': [pipeline_dep],
  'session/ui/chooser': [ui_dep],
  'session/ui/editor': [ui_dep],
  'session/ui/files': [ui_dep],
  'tools/poisson': [poisson_dep],
  'tools/print': [print_dep],
  'tools/sparse': [sparse_dep],
  'track/desk/anchor': [],
  'track/desk/map': [],
  'track/optics': [],
  'track/path': [],
  'track/photos': [],
  'track/tones': [],
  'track/tracker': [],
}
  program = executable('test-' + name.underscorify(), name + '_test.c', dependencies: [support_dep, needs])
  test(name, program, protocol: 'tap', env: test_env, timeout: 300, depends: [modules, mock_portal], priority: name in slow ? 2 : 0,
       suite: ['units', name in threaded ? 'threads' : []])
endforeach
has_avx = meson.get_compiler('c').run('int main(void) { return !__builtin_cpu_supports("avx"); }')
if has_avx.compiled() and has_avx.returncode() == 0
  program = executable('test-core_alignment', 'core/alignment_test.c', '../app/core/error.c', c_args: '-mavx', dependencies: support_dep)
  test('core/alignment', program, protocol: 'tap', env: test_env, suite: 'units')
endif

preloads = []
foreach name : ['fake_v4l2', 'keep_libraries', 'minimiser', 'stall']
  preloads += shared_module(name, 'support' / name + '.c', name_prefix: '', dependencies: cc.find_library('m'),
                            override_options: ['b_sanitize=none'])
endforeach

# Debian's own interpreter, which sees Debian's Python packages.
python = find_program('/usr/bin/python3')
helpers = [modules, preloads]
everything = [helpers, library, mock_portal, studio_helpers]
foreach _, program : programs
  everything += program
endforeach

# The longest tests start first. Those that run against a clock may not share the processor, and come last.
foreach name, how : {
  'bake': {},
  'calibrate': {},
  'clips': {'priority': 3},
  'command_line': {'priority': 2},
  'desk': {'priority': 3},
  'env': {},
  'face': {'priority': 3},
  'faults': {},
  'filter': {},
  'gloss': {},
  'handover': {'priority': 2},
  'input': {},
  'jobs': {'priority': 3},
  'kit': {'priority': 2},
  'losses': {},
  'maintenance': {},
  'models': {},
  'operator': {},
  'package': {'priority': 2},
  'phone': {},
  'photo': {},
  'recording': {'priority': 2},
  'reference': {'priority': 3},
  'release': {'priority': 2},
  'sinks': {},
  'stream': {},
  'smoke': {'suite': 'smoke', 'priority': 3},
  'voxel': {},
  'wayland': {'suite': ['programs', 'desktops']},
  'webcam': {'is_parallel': false, 'priority': -1},
  'window': {'is_parallel': false, 'priority': -1},
} + (pipewire.found() ? {
  'studio': {'is_parallel': false, 'priority': -1},
} : {}) + (get_option('b_sanitize') == 'thread' ? {
  'races': {'suite': 'threads', 'depends': [helpers, gnomon, gnomon_bake]}, # Other tests cover these runs' results.
} : {})
  test('programs/' + name, python, args: files('programs/' + name + '_test.py'), protocol: 'tap', env: test_env,
       timeout: 600, kwargs: {'suite': 'programs', 'priority': 1, 'depends': everything} + how)
endforeach
