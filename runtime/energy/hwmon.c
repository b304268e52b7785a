/* Adds up the hwmon rails that a user names. Which of them feed the cores depends on the board. */
#include "runtime/energy/rails.h"
#include "solver/base/error.h"
#include "solver/base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>

/* How the amd_energy and zenergy drivers label a whole socket. */
#define SOCKET_LABEL "Esocket"

static int open_rail(struct jb_counters *counters, const struct jb_rail *rail)
{
    /* Microjoules, microwatts, or milliamperes times millivolts. */
    struct jb_counter counter = {
        .kind = rail->kind, .voltage_fd = -1, .unit = 1e-6, .update_seconds = rail->update_seconds};
    snprintf(counter.name, sizeof counter.name, "%s", rail->label);
    counter.fd = open(rail->path, O_RDONLY | O_CLOEXEC);
    int error = counter.fd < 0 ? errno : 0;
    if (!error && rail->kind == JB_CURRENT_FILES) {
        counter.voltage_fd = open(rail->voltage_path, O_RDONLY | O_CLOEXEC);
        error = counter.voltage_fd < 0 ? errno : 0;
    }
    if (!error)
        error = jb_counter_begin(&counter);
    if (!error)
        return jb_counters_add(counters, &counter);
    jb_counter_close(&counter);
    return jb_fail(JB_ERROR_HARDWARE, "hwmon is unavailable: cannot read %s: %s; %s", rail->path,
                   strerror(error),
                   error == EACCES ? "run as root, or let this user read that file"
                                   : "choose another sensor");
}

static int open_sockets(struct jb_counters *counters, const struct jb_rails *rails)
{
    const struct jb_rail *first = NULL; /* two drivers would show the same counters */
    int status = 0;
    for (size_t i = 0; i < rails->count && status == 0; i++) {
        const struct jb_rail *rail = &rails->items[i];
        if (strncmp(rail->label, SOCKET_LABEL, strlen(SOCKET_LABEL)) != 0 ||
            (first && strcmp(first->device, rail->device) != 0))
            continue;
        first = rail;
        status = open_rail(counters, rail);
    }
    if (!first)
        return jb_fail(JB_ERROR_HARDWARE,
                       "no hwmon sensor is known to cover the processor; name one of this "
                       "host's: %s",
                       jb_rails_list(rails).text);
    jb_counters_cover_packages(counters, counters->count, false);
    return status;
}

static int find_rail(size_t *index, const struct jb_rails *rails, const char *name)
{
    size_t bearers = 0;
    for (size_t i = 0; i < rails->count; i++) {
        if (jb_rail_has_name(&rails->items[i], name)) {
            *index = i;
            bearers++;
        }
    }
    if (bearers == 1)
        return 0;
    return jb_fail(bearers ? JB_ERROR_INVALID : JB_ERROR_HARDWARE,
                   "%s hwmon sensor is called \"%.200s\"; name one of this host's: %s",
                   bearers ? "more than one" : "no", name, jb_rails_list(rails).text);
}

static void cover(struct jb_counters *counters, const struct jb_rails *rails, size_t index)
{
    const struct jb_rail *rail = &rails->items[index];
    size_t length = strlen(counters->coverage);
    snprintf(counters->coverage + length, sizeof counters->coverage - length, "%s rail %.130s%s",
             length ? " and the" : "the", jb_rail_name(rails, rail).text,
             rail->kind == JB_ENERGY_FILE ? "" : " (sampled power)");
}

static int open_named(struct jb_counters *counters, const struct jb_rails *rails, const char *names)
{
    struct jb_arena arena = {0};
    char *rest = jb_arena_text(&arena, names);
    bool *is_taken = JB_ARRAY(&arena, bool, rails->count);
    int status = arena.failed ? jb_out_of_memory() : 0;
    while (status == 0 && rest) {
        const char *name = strsep(&rest, ",");
        size_t index = 0;
        status = find_rail(&index, rails, name);
        if (status == 0 && is_taken[index])
            status = jb_fail(JB_ERROR_INVALID, "the sensor \"%.200s\" is named twice", name);
        if (status)
            break;
        is_taken[index] = true;
        cover(counters, rails, index);
        status = open_rail(counters, &rails->items[index]);
    }
    jb_arena_free(&arena);
    return status;
}

int jb_hwmon_open(struct jb_counters *counters, const char *names)
{
    counters->source = "hwmon";
    struct jb_rails rails;
    int status = jb_rails_find(&rails);
    if (status == 0)
        status = names ? open_named(counters, &rails, names) : open_sockets(counters, &rails);
    jb_rails_free(&rails);
    return status;
}
