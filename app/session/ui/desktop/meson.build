desktop_sources = []
