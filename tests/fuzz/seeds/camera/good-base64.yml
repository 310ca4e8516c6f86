%YAML:1.0
---
cameraMatrix: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: !!binary |
      MWQgICAgICAgICAgICAgICAgICAgICAgAAAAAAAgjEAAAAAAAAAAAAAAAAAAAIRA
      AAAAAAAAAAAAAAAAAHCMQAAAAAAA4HVAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAPA/
distCoeffs: !!opencv-matrix
   rows: 1
   cols: 5
   dt: d
   data: !!binary |
      MWQgICAgICAgICAgICAgICAgICAgICAgMzMzMzMz07+amZmZmZm5P/yp8dJNYmA/
      /Knx0k1iUL97FK5H4XqEvw==
image_width: 1280
image_height: 720
