map_sources = files('map_file.c')
map_needs = [cc.find_library('tinyexr')]
