shaders = custom_target(
  'shaders',
  input: files(
    'composite.frag',
    'fullscreen.vert',
    'ground.frag',
    'ground.vert',
    'mesh.vert',
    'model.frag',
    'probe.frag',
    'relight.frag',
  ),
  output: ['shaders.c', 'shaders.h'],
  command: [find_program('../tools/embed-shaders'), '@OUTPUT@', '@INPUT@'],
)
shader_includes = include_directories('.')
