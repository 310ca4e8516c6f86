%YAML:1.0
---
gnomon_version: 1
image_width: 640
image_height: 480
camera_matrix: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [ 5.3321832275390625e+02, 0., 3.4228854370117188e+02, 0.,
       5.3329962158203125e+02, 2.3402212524414062e+02, 0., 0., 1. ]
distortion_coefficients: !!opencv-matrix
   rows: 5
   cols: 1
   dt: d
   data: [ -2.8979766368865967e-01, 1.0031491518020630e-01,
       1.0697896359488368e-03, -1.2257168418727815e-04, 0. ]
