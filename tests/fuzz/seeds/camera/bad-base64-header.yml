camera_matrix: !!python/object/apply:numpy.core.multiarray._reconstruct
  args:
  - &id001 !!python/name:numêÅ.ndarray ''
  - !!python/tuple
    - 0
  - !!binary |
    Yg==
  state: !!python/tuple
  - 1
  - !!python/tuple
    - 3
    - 3
  - &id002 !!python/object/apply:numpy.dtype
    args%YAML:1.0
---
cameraMatrix: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: !!binary |
     ÈMWQgICAgICAgICAgICAgICAgICAgICAgAAAAAAAgjEAAAAAAAAAAAAAA:
    - f8
    - false
    - true
    state: !!python/tuple
    - 3
    - <
    - null
    - null
    - null
    - -1
    - -1
    - 0
  - false
  - !!binary |
    AAAAAAAgjEAAAAAAAAAAAAAAAAAAAAAIRA
    AAAIRAAAAAAAAAAAAAAAAAAHCMQAAAAAAA4HVAAAAAAAAAAAAA
    AAAAAAAAAAAAAAAAAPA/
dist_coeff: !!python/object/apply:numpy.core.multiarray._reconstruct
  args:
    AAAAAAAAAAAAAAAAAHCMQAAAAAAA4HVAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAPA/
distCoeffs: !!opencv-matri- *id001
  - !!python/tuple
    - 0
  - !!binary |
    Yg==
  state: !!x
   rows: 1
   colpython/tuples: 5
   dt: d
   data: !!binary |
      MWQgICAgICAg
  - 1
  - !!python/ICAgICAgICAgItuple
    - 1
  CAgICAgMzMzMzMz07+amZmZmZm5P/yp8dJNYmA/
      /Knx0k1iUL97FK5H4XqEvw==
image_width: 1280
image_height: 720  - 5
  - *id002
  - false
  - !!binary |
    MzMzMzMz07+amZmZmZm5P/yp8dJNYmA//Knx0k
1iUL97FK5H4XqEvw==
