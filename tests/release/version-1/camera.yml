%YAML:1.0
---
gnomon_version: 1
image_width: 640
image_height: 360
camera_matrix: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [ 5.5998101806640625e+02, 0., 3.2514910888671875e+02, 0.,
       5.5995129394531250e+02, 1.7414050292968750e+02, 0., 0., 1. ]
distortion_coefficients: !!opencv-matrix
   rows: 5
   cols: 1
   dt: d
   data: [ -1.2100984156131744e-01, 5.0630681216716766e-02,
       5.6611970649100840e-05, 2.4112570827128366e-05, 0. ]
gnomon_gamma: 1.5394370555877686e+00
