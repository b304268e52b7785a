#include "runtime/dispatch/ticks.h"

#include "runtime/clock.h"

#include <stdio.h>
#include <string.h>

enum {
    FEWEST_STEPS = 4096, /* that repay the question to the kernel */
    TRIES_FOR_A_MARK = 3
};

/* Beside longer steps the clock costs under 1%, and unlike the counter it allows for a suspend. */
static const double longest_mean_step = 5e-6;

/* The kernel tests the counters, and leaves them for another source if they drift apart. */
static bool kernel_trusts_counter(void)
{
    FILE *file = fopen("/sys/devices/system/clocksource/clocksource0/current_clocksource", "re");
    if (!file)
        return false;
    char name[sizeof "tsc\n"];
    bool is_counter = fgets(name, sizeof name, file) && strcmp(name, "tsc\n") == 0;
    fclose(file);
    return is_counter;
}

bool jb_ticks_suit(const struct jb_program *program)
{
    return program->step_count >= FEWEST_STEPS &&
           program->known_seconds < longest_mean_step * program->step_count &&
           kernel_trusts_counter() && jb_ticks() > 0;
}

/* The thread may lose its core between the readings, so the closest pair counts. */
struct jb_tick_mark jb_tick_mark(void)
{
    struct jb_tick_mark mark = {0};
    uint64_t least_width = UINT64_MAX;
    for (int k = 0; k < TRIES_FOR_A_MARK; k++) {
        uint64_t before = jb_ticks_in_order();
        double time = jb_now();
        uint64_t width = jb_ticks_in_order() - before;
        if (width <= least_width) {
            least_width = width;
            mark = (struct jb_tick_mark){time, before + width / 2};
        }
    }
    return mark;
}

struct jb_tick_scale jb_tick_scale_since(struct jb_tick_mark first)
{
    struct jb_tick_mark last = jb_tick_mark();
    double ticks = jb_max(1, (double)(last.ticks - first.ticks));
    return (struct jb_tick_scale){first.time, last.time, (last.time - first.time) / ticks};
}
