# These join the lists in tests/meson.build.
output_units = {}
output_programs = {}
