/* The hwmon sensors that give energy or power. */
#ifndef JB_RUNTIME_ENERGY_RAILS_H
#define JB_RUNTIME_ENERGY_RAILS_H

#include "runtime/energy/counters.h"

enum {
    JB_RAIL_WORD_SIZE = 64,
    JB_RAIL_PATH_SIZE = 160,
    JB_RAIL_LIST_SIZE = 480
};

struct jb_rail {
    enum jb_counter_kind kind;
    char chip[JB_RAIL_WORD_SIZE];    /* "ina226"; several may have one name */
    char device[JB_RAIL_WORD_SIZE];  /* "1-0040", or "hwmon3" if there is none */
    char channel[JB_RAIL_WORD_SIZE]; /* "power1" */
    char label[JB_RAIL_WORD_SIZE];   /* "VDD_CPU", or the channel if there is none */
    char path[JB_RAIL_PATH_SIZE];
    char voltage_path[JB_RAIL_PATH_SIZE];
    double update_seconds; /* 0 if the chip does not say */
};

struct jb_rails {
    struct jb_rail *items;
    size_t count, capacity;
};

struct jb_rail_text {
    char text[JB_RAIL_LIST_SIZE];
};

/* Free `rails` after a failure too. */
int jb_rails_find(struct jb_rails *rails);
void jb_rails_free(struct jb_rails *rails);

/* `name` is CHIP or DEVICE, alone or followed by /LABEL or /CHANNEL. */
bool jb_rail_has_name(const struct jb_rail *rail, const char *name);

/* A name that fits this rail alone; and those of all the rails, as choices of a meter. */
struct jb_rail_text jb_rail_name(const struct jb_rails *rails, const struct jb_rail *rail);
struct jb_rail_text jb_rails_list(const struct jb_rails *rails);

#endif
