/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* A made-up processor under the kernel's real cpufreq and powercap cores. For a guest only. */
#ifndef JBTEST_H
#define JBTEST_H

#include <linux/seq_file.h>

enum {
    LOWEST_KHZ = 800000,
    STEP_KHZ = 800000,
    LEVEL_COUNT = 4,
    HIGHEST_KHZ = LOWEST_KHZ + (LEVEL_COUNT - 1) * STEP_KHZ
};

int clocks_register(void);
void clocks_unregister(void);
int clocks_show_log(struct seq_file *file, void *unused);

int energy_register(void);
void energy_unregister(void);
int energy_show_count(struct seq_file *file, void *unused);
int energy_show_table(struct seq_file *file, void *unused);

/* Charges the time so far at the old frequency. */
void energy_set_khz(unsigned int cpu, unsigned int khz);

#endif
