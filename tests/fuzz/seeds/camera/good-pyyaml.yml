camera_matrix:
- - 900.0
  - 0.0
  - 640.0
- - 0.0
  - 910.0
  - 350.0
- - 0.0
  - 0.0
  - 1.0
dist_coeff:
- - -0.3
  - 0.1
  - 0.002
  - -0.001
  - -0.01
image_size: !!python/tuple
- 1280
- 720
rms: 0.2
