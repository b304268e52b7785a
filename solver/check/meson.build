library_sources += files('certificate.c', 'certificate_costs.c', 'certificate_pairs.c', 'certificate_windows.c')
