shaders = custom_target(
  'shaders',
  input: files(
    'fullscreen.vert',
    'ground.frag',
    'ground.vert',
    'mesh.vert',
    'model.frag',
    'objects.frag',
    'probe.frag',
    'probe.vert',
    'relight.frag',
    'solid.frag',
  ),
  depend_files: files('ground_patch.glsl', 'lens.glsl'),
  output: ['shaders.c', 'shaders.h'],
  command: [find_program('../tools/embed-shaders'), '@OUTPUT@', '@INPUT@'],
)
shader_includes = include_directories('.')
