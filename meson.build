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
  '-DCGLM_ALL_UNALIGNED', # so that structs with a mat4s can come from calloc
  '-DCGLM_USE_ANONYMOUS_STRUCT=1',
  '-DGLFW_INCLUDE_NONE',
  '-fno-math-errno',
  '-Wshadow', '-Wformat=2', '-Wvla',
  language: ['c', 'cpp'],
)
add_project_arguments('-Wstrict-prototypes', '-Wmissing-prototypes', '-Wfloat-conversion', language: 'c')

data_dir = get_option('datadir') / 'gnomon'
configure_file(output: 'config.h', configuration: {
  'GN_VERSION': '"@0@"'.format(meson.project_version()),
  'GN_DATA_DIR': '"@0@"'.format(get_option('prefix') / data_dir),
  'GN_GL_GLAD': get_option('gl_loader') == 'glad',
})
includes = include_directories('.', 'app')

subdir('shaders')
subdir('app')

gnomon = executable('gnomon', gnomon_sources, dependencies: [cli_dep, ui_dep], install: true)
gnomon_bake = executable('gnomon-bake', 'tools/bake/main.c', dependencies: cli_dep, install: true)
gnomon_calibrate = executable(
  'gnomon-calibrate',
  files('tools/calibrate/main.c', 'tools/calibrate/session.c', 'tools/calibrate/window.c'),
  dependencies: [cli_dep, ui_dep],
  install: true,
)
gnomon_kit = executable('gnomon-kit', 'tools/kit/main.c', dependencies: [cli_dep, print_dep], install: true)
gnomon_env = executable(
  'gnomon-env',
  files(
    'tools/env/compress.c',
    'tools/env/estimate.c',
    'tools/env/fit.c',
    'tools/env/main.c',
    'tools/env/shade.c',
    'tools/env/wavelet.c',
  ),
  dependencies: [cli_dep, pipeline_dep],
  install: true,
)

# For maintainers.
executable(
  'draw-comparisons',
  files('tools/compare/main.c', 'tools/compare/partitions.c', 'tools/compare/studio.c', 'tools/compare/voxels.c'),
  dependencies: [cli_dep, pipeline_dep],
)
executable('make-weights', 'tools/weights/main.c', dependencies: cli_dep)

foreach folder : ['assets', 'calib', 'probes']
  install_subdir(folder, install_dir: data_dir)
endforeach
# Programs in the build tree find those folders through this link.
run_command('ln', '-sfn', meson.project_source_root(), meson.project_build_root() / 'data', check: true)

cmocka = dependency('cmocka', required: get_option('tests'))
if cmocka.found()
  subdir('tests')
endif
