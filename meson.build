project(
  'gnomon', 'c', 'cpp',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>= 1.0',
  default_options: ['c_std=c11', 'cpp_std=c++17', 'optimization=3', 'warning_level=2'],
)

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE',
  '-DCGLM_ALL_UNALIGNED', # so that a vec4s may lie anywhere; a mat4s still needs gn_alloc's alignment
  '-DCGLM_USE_ANONYMOUS_STRUCT=1',
  '-DGLFW_INCLUDE_NONE',
  '-fno-math-errno',
  '-Wshadow', '-Wformat=2', '-Wvla',
  language: ['c', 'cpp'],
)
add_project_arguments('-Wstrict-prototypes', '-Wmissing-prototypes', '-Wfloat-conversion', language: 'c')

if get_option('fuzzer')
  add_project_arguments('-fsanitize=fuzzer-no-link', language: ['c', 'cpp'])
endif

data_dir = get_option('datadir') / 'gnomon'
module_dir = get_option('libdir') / 'gnomon'
config = configuration_data({'GN_GL_GLAD': get_option('gl_loader') == 'glad'})
config.set_quoted('GN_VERSION', meson.project_version())
foreach name, folder : {'DATA': data_dir, 'MODULE': module_dir}
  config.set_quoted(f'GN_@name@_DIR', get_option('prefix') / folder)
endforeach
# An installed tree may be moved, so its parts also know the way to one another.
foreach name, ends : {
  'DATA_FROM_BIN': [get_option('bindir'), data_dir],
  'DATA_FROM_LIB': [get_option('libdir'), data_dir],
  'MODULES_FROM_BIN': [get_option('bindir'), module_dir],
}
  way = run_command('realpath', '-ms', '--relative-to', get_option('prefix') / ends[0], get_option('prefix') / ends[1], check: true)
  config.set_quoted('GN_' + name, way.stdout().strip())
endforeach
configure_file(output: 'config.h', configuration: config)
includes = include_directories('.', 'app')

subdir('shaders')
subdir('app')
subdir('tools')

gnomon = executable('gnomon', gnomon_sources, dependencies: [cli_dep, ui_dep], install: true)
gnomon_bake = executable('gnomon-bake', 'tools/bake/main.c', dependencies: cli_dep, install: true)
gnomon_calibrate = executable(
  'gnomon-calibrate',
  files('tools/calibrate/bracket.c', 'tools/calibrate/main.c', 'tools/calibrate/session.c', 'tools/calibrate/window.c'),
  dependencies: [cli_dep, ui_dep],
  install: true,
)
gnomon_kit = executable('gnomon-kit', 'tools/kit/main.c', dependencies: [cli_dep, print_dep], install: true)
gnomon_env = executable(
  'gnomon-env',
  files(
    'tools/env/clip.c',
    'tools/env/compress.c',
    'tools/env/estimate.c',
    'tools/env/face.c',
    'tools/env/fit.c',
    'tools/env/main.c',
    'tools/env/shade.c',
    'tools/env/train.c',
    'tools/env/wavelet.c',
  ),
  dependencies: [cli_dep, pipeline_dep, sparse_dep],
  install: true,
)
gnomon_operator = executable(
  'gnomon-operator',
  files('tools/operator/fluorescence.c', 'tools/operator/main.c', 'tools/operator/poisson.c'),
  dependencies: [cli_dep, poisson_dep],
  install: true,
)

gnomon_filter = executable(
  'gnomon-filter',
  files(
    'tools/filter/cutout_file.c',
    'tools/filter/denoise.c',
    'tools/filter/kernel.c',
    'tools/filter/look.c',
    'tools/filter/main.c',
    'tools/filter/window.c',
  ),
  dependencies: [cli_dep, ui_dep],
  install: true,
)

programs = {
  'gnomon': gnomon,
  'gnomon-bake': gnomon_bake,
  'gnomon-calibrate': gnomon_calibrate,
  'gnomon-env': gnomon_env,
  'gnomon-filter': gnomon_filter,
  'gnomon-kit': gnomon_kit,
  'gnomon-operator': gnomon_operator,
}
example = executable('example', 'tools/dev/example.c', dependencies: library_dep)
subdir('tools/dev/package')
alias_target('installed', man_pages, modules, library) # the pages need their programs

# For maintainers.
executable(
  'draw-comparisons',
  files('tools/measure/compare/main.c', 'tools/measure/compare/partitions.c', 'tools/measure/compare/studio.c', 'tools/measure/compare/voxels.c'),
  dependencies: [cli_dep, pipeline_dep],
)
executable('make-weights', 'tools/dev/make_weights.c', dependencies: cli_dep)

foreach folder : ['assets', 'calib', 'probes']
  install_subdir(folder, install_dir: data_dir)
endforeach
doc_dir = get_option('datadir') / 'doc/gnomon'
install_subdir('docs', install_dir: doc_dir)
install_data('LICENSE', 'README.md', 'tools/dev/example.c', install_dir: doc_dir)

# Programs in the build tree find those folders, and the modules, through links.
build_links = {'data': meson.project_source_root(), 'modules': meson.project_build_root() / 'app'}
foreach folder : ['.', 'tests', 'tools/measure']
  run_command('mkdir', '-p', meson.project_build_root() / folder, check: true)
  foreach name, target : build_links
    run_command('ln', '-sfn', target, meson.project_build_root() / folder / name, check: true)
  endforeach
endforeach

cmocka = dependency('cmocka', required: get_option('tests'))
if cmocka.found()
  subdir('tests')
  subdir('tools/measure')
endif
