handover_sources = files('export.c', 'passes.c')
