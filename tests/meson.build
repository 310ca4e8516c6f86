# The C tests mirror app/. Those in programs/ drive the built programs as a user would.

support = static_library(
  'test-support',
  files('support/check.c', 'support/film.c', 'support/gaussians.c', 'support/pictures.c', 'support/shapes.c', 'support/skies.c', 'support/twin.c'),
  dependencies: [core_dep, cmocka],
)
support_dep = declare_dependency(link_with: support, dependencies: [core_dep, cmocka], include_directories: '.')

bench_dep = declare_dependency(
  link_with: static_library('test-bench', 'support/ball.c', 'support/bench.c', dependencies: [support_dep, pipeline_dep]),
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
  'ASAN_OPTIONS': 'verify_asan_link_order=0:intercept_tls_get_addr=0:exitcode=99',
  'LSAN_OPTIONS': 'print_suppressions=0:suppressions=' + meson.current_source_dir() / 'leaks.supp',
  'TSAN_OPTIONS': 'ignore_noninstrumented_modules=1:exitcode=99', # it cannot see the libraries' own atomics
  'UBSAN_OPTIONS': 'halt_on_error=1:print_stacktrace=1:exitcode=99',
})

fuzz_targets = declare_dependency(sources: files('fuzz/targets.c'), dependencies: core_dep, include_directories: '.')
if get_option('fuzzer')
  executable('fuzzer', 'fuzz/fuzzer.c', dependencies: fuzz_targets, link_args: '-fsanitize=fuzzer')
endif

foreach name, needs : {
  'api/gnomon': [library_dep],
  'base/threads': [],
  'face/face': [],
  'filter/denoise': [],
  'filter/kernels': [pipeline_dep],
  'filter/recipes': [],
  'fuzz/replay': [fuzz_targets],
  'geometry/mesh': [],
  'geometry/voxels': [],
  'io/assimp_models': [],
  'io/cache': [],
  'io/files': [],
  'io/gltf_materials': [],
  'io/map_file': [],
  'io/model_file': [],
  'io/vox_file': [],
  'io/yuv': [],
  'light/environment': [],
  'light/light': [],
  'light/partition_estimator': [],
  'look/look': [],
  'math/batch': [],
  'math/fitting': [],
  'math/numerics': [],
  'math/sphere': [],
  'observe/optics': [],
  'operator/gaussian': [],
  'operator/planar': [],
  'poisson/poisson': [],
  'print/export': [print_dep],
  'probe/family': [],
  'probe/kit': [],
  'reflect/ifd': [],
  'render/blocks': [bench_dep],
  'render/desk_warp': [pipeline_dep],
  'render/gaussians': [bench_dep],
  'render/gloss': [bench_dep],
  'render/looks': [bench_dep],
  'render/renderer': [bench_dep],
  'render/shadows': [bench_dep],
  'scene/scene': [],
  'sky/sky': [],
  'solver/live_light': [],
  'solver/response': [],
  'solver/solver': [],
  'sparse/coding': [],
  'spectral/spectral': [],
  'track/camera': [],
  'track/tracker': [],
  'transfer/bake': [],
  'transfer/baked_file': [],
  'ui/editor': [ui_dep],
  'voxel/slots': [],
  'wavelet/wavelets': [],
}

  program = executable('test-' + name.underscorify(), name + '_test.c', dependencies: [support_dep, needs])
  test(name, program, protocol: 'tap', env: test_env, timeout: 300, depends: modules)
endforeach
has_avx = meson.get_compiler('c').run('int main(void) { return !__builtin_cpu_supports("avx"); }')
if has_avx.compiled() and has_avx.returncode() == 0
  program = executable('test-base_alignment', 'base/alignment_test.c', '../app/base/error.c', c_args: '-mavx', dependencies: support_dep)
  test('base/alignment', program, protocol: 'tap', env: test_env)
endif

# The test programs find the data folders as the real ones do.
run_command('mkdir', '-p', meson.current_build_dir(), check: true)
foreach name, target : build_links
  run_command('ln', '-sfn', target, meson.current_build_dir() / name, check: true)
endforeach

preloads = []
foreach name : ['fake_v4l2', 'keep_libraries']
  preloads += shared_module(name, 'support' / name + '.c', name_prefix: '', override_options: ['b_sanitize=none'])
endforeach

# For tools/benchmark and tools/evaluate, which build them.
measures = []
foreach name, needs : {
  'filter': [],
  'fluorescence': [],
  'frames': [pipeline_dep, declare_dependency(link_with: cli)],
  'gloss': [support_dep, bench_dep],
  'rays': [declare_dependency(link_args: '-Wl,--wrap=rtcIntersect16')],
  'relight': [pipeline_dep],
  'tracker': [],
  'transfer': [],
}
  measures += executable('measure-' + name, 'measure' / name + '.c', dependencies: [core_dep, needs], build_by_default: false)
endforeach
alias_target('measures', gnomon, gnomon_bake, gnomon_filter, gnomon_operator, modules, preloads, measures)

# Debian's own interpreter, which sees Debian's Python packages. The second value is whether the test may
# share the processor: the others run against a clock.
python = find_program('/usr/bin/python3')
longest = ['command_line', 'kit', 'recording', 'reference'] # these start first
races = get_option('b_sanitize') == 'thread' ? {'races': true} : {} # other tests cover these runs' results
foreach name, parallel : races + {
  'bake': true,
  'calibrate': true,
  'command_line': true,
  'env': true,
  'face': true,
  'faults': true,
  'filter': true,
  'gloss': true,
  'input': true,
  'kit': true,
  'operator': true,
  'phone': true,
  'recording': true,
  'reference': true,
  'voxel': true,
  'webcam': false,
  'window': false,
}
  test('programs/' + name, python, args: files('programs/' + name + '_test.py'), protocol: 'tap', env: test_env,
       timeout: 600, priority: parallel ? 1 + (name in longest).to_int() : -1, is_parallel: parallel, depends: [gnomon, gnomon_bake, gnomon_calibrate, gnomon_env, gnomon_filter, gnomon_kit, gnomon_operator, modules, preloads])
endforeach
