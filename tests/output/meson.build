# These join the lists in tests/meson.build.
output_units = {
  'output/outputs': [pipeline_dep],
  'output/sound/timed_sound': [],
  'output/targets': [],
  'output/timeline': [],
  'output/video_writer': [],
}
output_programs = {'sinks': {}}
if pipewire.found()
  studio_helpers = [
    executable('fake-microphone', 'fake_microphone.c', '../../app/core/clock.c', include_directories: includes,
               dependencies: [pipewire, cc.find_library('m')], override_options: ['b_sanitize=none']),
    executable('list-devices', 'list_devices.c', dependencies: engine_dep),
  ]
  run_command('ln', '-sfn', build_links['modules'], meson.current_build_dir() / 'modules', check: true)
  output_programs += {
    'studio': {'is_parallel': false, 'priority': -1, 'depends': [modules, gnomon, gnomon_bake, studio_helpers]},
  }
endif
