track_sources = files(
  'acquire.c',
  'board.c',
  'edges.c',
  'match.c',
  'optics_meter.c',
  'pose_fit.c',
  'tag_blur.c',
  'tracker.c',
  'calibrate/gamma.c',
  'calibrate/solve.c',
  'calibrate/target.c',
  'calibrate/view_set.c',
)
