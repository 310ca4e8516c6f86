# These join the lists in tests/meson.build.
handover_units = {}
handover_programs = {}
