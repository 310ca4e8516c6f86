# Only the shim sees OpenEXR's headers.
exr_library = static_library(
  'gnomon-exr',
  'openexr.cpp',
  include_directories: includes,
  dependencies: dependency('OpenEXR', version: '>= 3.1', include_type: 'system'),
  gnu_symbol_visibility: 'hidden',
)
map_needs = [declare_dependency(link_with: exr_library)]
map_sources = files(
  'cube_map.c',
  'cursor.c',
  'exr_file.c',
  'exr_layers.c',
  'map_file.c',
  'primaries.c',
  'radiance_file.c',
)
