output_sources = files(
  'camera_sink.c',
  'frame_log.c',
  'letterbox.c',
  'overwrite.c',
  'picture.c',
  'recorder.c',
  'still_sink.c',
  'stream_sink.c',
  'targets.c',
  'timeline.c',
  'video_sink.c',
  'video_writer.c',
  'sound/decoder.c',
  'sound/encoder.c',
  'sound/microphone.c',
  'sound/soundtrack.c',
  'sound/timed_sound.c',
)
subdir('handover')
output_gl_sources = files('outputs.c') + handover_sources
