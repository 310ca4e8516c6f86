camera_sources = files(
  'camera.c',
  'camera_file.c',
  'profile.c',
  'view.c',
  'capture/capture.c',
  'capture/start.c',
  'capture/video_file.c',
  'capture/webcam.c',
)
