# These join the lists in tests/meson.build.
handover_units = {
  'output/handover/glb': [pipeline_dep],
  'output/handover/light_keys': [pipeline_dep],
  'output/handover/pass_pictures': [bench_dep],
  'output/handover/sinks': [bench_dep],
}
handover_programs = {'handover': {'priority': 2}}
