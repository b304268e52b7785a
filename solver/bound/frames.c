#include "solver/bound/frames.h"

#include "solver/base/error.h"

enum {
    HUBS = 6
};

/* A barrier is an ancestor or a descendant of every other task. */
static void mark_barriers(bool *is_barrier, const struct jb_dag *dag, const uint32_t *position)
{
    uint32_t end = dag->task_count + 1;
    uint32_t reach = 0;
    for (uint32_t k = 1; k < end; k++) {
        is_barrier[k] = reach <= k;
        uint32_t nearest = end;
        JB_EACH_SUCCESSOR (arc, dag, dag->order[k - 1])
            nearest = position[arc->task] < nearest ? position[arc->task] : nearest;
        reach = nearest > reach ? nearest : reach;
    }
    reach = end;
    for (uint32_t k = end - 1; k > 0; k--) {
        is_barrier[k] &= reach >= k;
        uint32_t nearest = 0;
        JB_EACH_PREDECESSOR (arc, dag, dag->order[k - 1])
            nearest = position[arc->task] > nearest ? position[arc->task] : nearest;
        reach = nearest < reach ? nearest : reach;
    }
    is_barrier[0] = is_barrier[end] = true;
}

struct hubs {
    uint32_t position[HUBS];
    uint32_t degree[HUBS];
};

static struct hubs widest(const struct jb_dag *dag, const uint32_t *first, const bool *is_barrier)
{
    struct hubs hubs = {{0}, {0}};
    for (uint32_t k = 1; k <= dag->task_count; k++) {
        uint32_t degree = first[dag->order[k - 1] + 1] - first[dag->order[k - 1]];
        int least = 0;
        for (int h = 1; h < HUBS; h++)
            least = hubs.degree[h] < hubs.degree[least] ? h : least;
        if (!is_barrier[k] && degree > 1 && degree > hubs.degree[least]) {
            hubs.position[least] = k;
            hubs.degree[least] = degree;
        }
    }
    return hubs;
}

static void add_frame(struct jb_frames *frames, struct jb_frame frame, uint32_t cores)
{
    if (frame.to > frame.from + cores + 1)
        frames->items[frames->count++] = frame;
}

static uint32_t next_barrier(const bool *is_barrier, uint32_t position, bool is_forward)
{
    do
        position = is_forward ? position + 1 : position - 1;
    while (!is_barrier[position]);
    return position;
}

int jb_frames_find(struct jb_frames *frames, struct jb_arena *arena, const struct jb_dag *dag,
                   uint32_t cores)
{
    uint32_t count = dag->task_count;
    *frames = (struct jb_frames){
        .items = JB_ARRAY(arena, struct jb_frame, count / cores + HUBS * (HUBS + 2)),
        .position = JB_ARRAY(arena, uint32_t, count)};
    bool *is_barrier = JB_ARRAY(arena, bool, count + 2);
    if (arena->failed)
        return jb_out_of_memory();
    for (uint32_t k = 0; k < count; k++)
        frames->position[dag->order[k]] = k + 1;
    mark_barriers(is_barrier, dag, frames->position);
    for (uint32_t from = 0; from <= count; from = next_barrier(is_barrier, from, true))
        add_frame(frames, (struct jb_frame){from, next_barrier(is_barrier, from, true), true},
                  cores);

    struct hubs forks = widest(dag, dag->first_out, is_barrier);
    struct hubs joins = widest(dag, dag->first_in, is_barrier);
    for (int h = 0; h < HUBS; h++) {
        uint32_t join = joins.position[h];
        if (join > 0)
            add_frame(frames, (struct jb_frame){next_barrier(is_barrier, join, false), join, false},
                      cores);
        uint32_t fork = forks.position[h];
        if (fork == 0)
            continue;
        uint32_t end = next_barrier(is_barrier, fork, true);
        add_frame(frames, (struct jb_frame){fork, end, false}, cores);
        for (int other = 0; other < HUBS; other++)
            if (joins.position[other] < end)
                add_frame(frames, (struct jb_frame){fork, joins.position[other], false}, cores);
    }
    return 0;
}
