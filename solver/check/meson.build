library_sources += files('certificate.c', 'certificate_costs.c', 'certificate_pairs.c', 'certificate_windows.c')
library_sources += files('check.c', 'clocks.c', 'placement.c', 'task_cost.c', 'timeline.c')
