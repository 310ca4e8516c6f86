<?xml version="1.0"?>
<opencv_storage>
<gnomon_version>1</gnomon_version>
<image_width>640</image_width>
<image_height>360</image_height>
<camera_matrix type_id="opencv-matrix">
  <rows>3</rows>
  <cols>3</cols>
  <dt>d</dt>
  <data>
    5.5998101806640625e+02 0. 3.2514910888671875e+02 0.
    5.5995129394531250e+02 1.7414050292968750e+02 0. 0. 1.</data></camera_matrix>
<distortion_coefficients type_id="opencv-matrix">
  <rows>5</rows>
  <cols>1</cols>
  <dt>d</dt>
  <data>
    -1.2100984156131744e-01 5.0630681216716766e-02
    5.6611970649100840e-05 2.4112570827128366e-05 0.</data></distortion_coefficients>
<gnomon_gamma>1.5394370555877686e+00</gnomon_gamma>
</opencv_storage>
