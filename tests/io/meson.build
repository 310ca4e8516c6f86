# These join the lists in tests/meson.build.
io_units = {}
io_programs = {}
