# These join the lists in tests/meson.build.
io_units = {'session/ui/chooser': [ui_dep]}
io_programs = {}

# Tests start this program as they run, so like the modules it must be built before any of them.
modules += executable('mock-portal', '../support/mock_portal.c', dependencies: system['dbus-1'],
                      override_options: ['b_sanitize=none'])
