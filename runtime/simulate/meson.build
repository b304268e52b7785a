library_sources += files('simulate.c', 'simulation.c', 'truth.c')
