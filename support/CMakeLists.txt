lfakit_add_sources(lfakit)
