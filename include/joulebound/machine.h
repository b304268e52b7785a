/* Power models. Include <joulebound/joulebound.h>, not this file. */
#ifndef JOULEBOUND_MACHINE_H
#define JOULEBOUND_MACHINE_H

#include <joulebound/base.h>

/* Identical cores, and what they draw at each speed. Immutable. */
typedef struct jb_machine jb_machine;

typedef struct jb_level {
    double mhz JB_ZERO;   /* may be 0 where `speed` is given */
    double watts JB_ZERO; /* of one busy core, above idle */
    double speed JB_ZERO; /* 1 is the top; default: the level's share of the top `mhz` */
} jb_level;

/* A busy core draws watts * speed^alpha, at any speed from `min_speed` to 1. No defaults. */
typedef struct jb_power_law {
    double watts JB_ZERO;
    double alpha JB_ZERO;
    double min_speed JB_ZERO;
} jb_power_law;

/* Give `levels` or `power_law`. With neither, the power law is 1 W, alpha 3, from speed 0.25. */
typedef struct jb_machine_options {
    size_t struct_size JB_ZERO;
    const char *name JB_ZERO;
    int cores JB_ZERO;              /* default: not stated, so that the goal must say */
    double idle_watts JB_ZERO;      /* of the whole machine, for the whole makespan */
    const jb_level *levels JB_ZERO; /* in any order; need not be convex */
    size_t level_count JB_ZERO;
    const jb_power_law *power_law JB_ZERO;
    double switch_seconds JB_ZERO; /* to change a clock */
    const int *domains JB_ZERO;    /* a number for each core; equal numbers share a clock */
    const char *source JB_ZERO;    /* where the figures come from */
    double delay_seconds JB_ZERO;  /* for one core to learn that another has finished a task */
    const char *meter JB_ZERO;     /* that the figures go by; the default for a runtime's `meter` */
} jb_machine_options;
#define JB_MACHINE(...) JB_OPTIONS(jb_machine_options, __VA_ARGS__)
JB_ADDRESSABLE(jb_machine_options)

/* Copies all that `options` points to. NULL gives the default model. */
JB_API int jb_machine_new(jb_machine **machine, const jb_machine_options *options);

/* A model made from published figures, such as "hi3660-a73". */
JB_API int jb_machine_new_builtin(jb_machine **machine, const char *name);

/* The names of the built-in models, from index 0; NULL past the last. */
JB_API const char *jb_machine_builtin_name(size_t index);

JB_API void jb_machine_free(jb_machine *machine);

/* NULL or 0 where the model does not say. */
JB_API const char *jb_machine_name(const jb_machine *machine);
JB_API const char *jb_machine_source(const jb_machine *machine);
JB_API int jb_machine_cores(const jb_machine *machine);
JB_API double jb_machine_idle_watts(const jb_machine *machine);
JB_API double jb_machine_delay_seconds(const jb_machine *machine);

/* The levels from slowest to fastest, borrowed from the machine. None under a power law. */
JB_API const jb_level *jb_machine_levels(const jb_machine *machine, size_t *count);

#endif
