output_sources = files(
  'frame_log.c',
  'recorder.c',
  'sound_coder.c',
  'soundtrack.c',
  'video_writer.c',
)
subdir('handover')
output_gl_sources = files('outputs.c', 'take.c') + handover_sources
