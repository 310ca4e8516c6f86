output_sources = files(
  'frame_log.c',
  'recorder.c',
  'sound_coder.c',
  'soundtrack.c',
  'video_writer.c',
)
output_gl_sources = files('take.c')
