/* The latest measurements of each kind. A cell is a kind's samples of like size and like speed. */
#ifndef JB_RUNTIME_COSTS_HISTORY_H
#define JB_RUNTIME_COSTS_HISTORY_H

#include "formats/costs_json.h"
#include "formats/names.h"

enum {
    JB_MAX_KINDS = 10000,
    JB_MAX_KIND_SAMPLES = 256,
    JB_MAX_CELL_SAMPLES = 7
};

struct jb_kind_history {
    struct jb_sample *samples; /* the oldest first */
    size_t count;
    size_t capacity;
    struct jb_cost_fit *fit; /* of these samples, or NULL until it is needed */
};

/* Start from {0}. */
struct jb_history {
    struct jb_names names;
    struct jb_kind_history *kinds; /* by number of name */
    size_t capacity;
    bool is_full; /* a kind was left out */
};

int jb_size_class(double size);
int jb_speed_class(double speed);

/* Sorts `values`, of which there is at least one. Of two in the middle, takes the lower. */
double jb_lower_median(double *values, size_t count);

int jb_history_add(struct jb_history *history, const char *kind, struct jb_sample sample);

/* NULL if the kind has no samples. */
struct jb_kind_history *jb_history_find(const struct jb_history *history, const char *kind);

/* One kind, or all with NULL. */
void jb_history_forget(struct jb_history *history, const char *kind);
void jb_history_free(struct jb_history *history);

#endif
