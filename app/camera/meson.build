camera_sources = files(
  'camera.c',
  'camera_file.c',
  'optics.c',
  'profile.c',
  'response.c',
  'view.c',
  'capture/capture.c',
  'capture/start.c',
  'capture/video_file.c',
  'capture/webcam.c',
)
