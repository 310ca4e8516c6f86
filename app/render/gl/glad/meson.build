# The loader is generated when the build is configured, from the specification that glad ships.
run_command(
  find_program('glad'), '--quiet', '--reproducible', '--api', 'gl:core=3.3', '--extensions', '',
  '--out-path', meson.current_build_dir(), 'c',
  check: true,
)
glad_includes = ['-isystem', meson.current_build_dir() / 'include']
gl_loader = declare_dependency(
  link_with: static_library('glad', meson.current_build_dir() / 'src/gl.c', c_args: glad_includes + ['-w']),
  compile_args: glad_includes,
)
