camera_matrix: !!python/object/apply:numpy.core.multiarray._reconstruct
  args:
  - &id001 !!python/name:numpy.ndarray ''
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
    args:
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
    AAAAAAAgjEAAAAAAAAAAAAAAAAAAAIRAAAAAAAAAAAAAAAAAAHCMQAAAAAAA4HVAAAAAAAAAAAAA
    AAAAAAAAAAAAAAAAAPA/
dist_coeff: !!python/object/apply:numpy.core.multiarray._reconstruct
  args:
  - *id001
  - !!python/tuple
    - 0
  - !!binary |
    Yg==
  state: !!python/tuple
  - 1
  - !!python/tuple
    - 1
    - 5
  - *id002
  - false
  - !!binary |
    MzMzMzMz07+amZmZmZm5P/yp8dJNYmA//Knx0k1iUL97FK5H4XqEvw==
