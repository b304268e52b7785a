#include "solver/two_core/pairs.h"

#include "solver/base/error.h"
#include "solver/base/numeric.h"

#include <stdlib.h>

enum {
    BLOCK = 64,
    NEW_PARTNERS = 4
};

int jb_pairs_add(struct jb_pairs *pairs, jb_task a, jb_task b, double seconds)
{
    struct jb_pair *items =
        jb_grow(pairs->items, &pairs->capacity, pairs->count + 1, sizeof *items);
    if (!items)
        return jb_out_of_memory();
    pairs->items = items;
    items[pairs->count++] = (struct jb_pair){{a < b ? a : b, a < b ? b : a}, seconds};
    return 0;
}

int jb_pairs_add_overlaps(struct jb_pairs *pairs, const struct jb_piece *pieces, size_t count)
{
    const struct jb_piece *latest[2] = {NULL, NULL};
    int status = 0;
    for (const struct jb_piece *piece = pieces; status == 0 && piece < pieces + count; piece++) {
        const struct jb_piece *other = latest[1 - piece->core];
        if (other && jb_min(other->end, piece->end) > piece->start)
            status = jb_pairs_add(pairs, other->task, piece->task,
                                  jb_min(other->end, piece->end) - piece->start);
        latest[piece->core] = piece;
    }
    return status;
}

static int compare_pairs(const void *left, const void *right)
{
    const struct jb_pair *a = left;
    const struct jb_pair *b = right;
    for (int side = 0; side < 2; side++)
        if (a->tasks[side] != b->tasks[side])
            return a->tasks[side] < b->tasks[side] ? -1 : 1;
    return (a->seconds > b->seconds) - (a->seconds < b->seconds);
}

void jb_pairs_merge(struct jb_pairs *pairs)
{
    if (pairs->count == 0)
        return;
    qsort(pairs->items, pairs->count, sizeof *pairs->items, compare_pairs);
    struct jb_pair *last = pairs->items;
    for (const struct jb_pair *pair = last + 1; pair < pairs->items + pairs->count; pair++) {
        if (pair->tasks[0] == last->tasks[0] && pair->tasks[1] == last->tasks[1])
            last->seconds += pair->seconds;
        else
            *++last = *pair;
    }
    pairs->count = (size_t)(last - pairs->items) + 1;
}

/* A task's most promising partners, the best first. */
struct shortlist {
    double score[NEW_PARTNERS];
    jb_task partner[NEW_PARTNERS];
};

static void nominate(struct shortlist *list, jb_task partner, double score)
{
    for (int k = NEW_PARTNERS - 1; k >= 0 && score > list->score[k]; k--) {
        if (k + 1 < NEW_PARTNERS) {
            list->score[k + 1] = list->score[k];
            list->partner[k + 1] = list->partner[k];
        }
        list->score[k] = score;
        list->partner[k] = partner;
    }
}

struct scan {
    const struct jb_dag *dag;
    const jb_task *sequence;
    const double *weights;
    double limit;
    double heaviest;
    uint64_t *ancestors; /* by task, among the block in hand; itself included */
    struct shortlist *lists;
};

static void scan_block(struct scan *scan, uint32_t first)
{
    for (uint32_t k = first; k < scan->dag->task_count; k++) {
        jb_task j = scan->sequence[k];
        uint64_t related = k - first < BLOCK ? (uint64_t)1 << (k - first) : 0;
        JB_EACH_PREDECESSOR (arc, scan->dag, j)
            related |= scan->ancestors[arc->task];
        scan->ancestors[j] = related;
        uint64_t earlier = k - first < BLOCK ? ((uint64_t)1 << (k - first)) - 1 : UINT64_MAX;
        for (uint64_t free = earlier & ~related; free != 0; free &= free - 1) {
            uint32_t position = first + (uint32_t)__builtin_ctzll(free);
            jb_task other = scan->sequence[position];
            double sum = scan->weights[j] + scan->weights[other];
            scan->heaviest = jb_max(scan->heaviest, sum);
            if (sum > scan->limit) {
                double score = (sum - scan->limit) / (k - position);
                nominate(&scan->lists[j], other, score);
                nominate(&scan->lists[other], j, score);
            }
        }
    }
    for (uint32_t k = first; k < scan->dag->task_count && k < first + BLOCK; k++)
        scan->ancestors[scan->sequence[k]] = 0;
}

int jb_pairs_add_heavy(struct jb_pairs *pairs, double *heaviest, const struct jb_dag *dag,
                       const jb_task *sequence, const double *weights, double limit)
{
    struct jb_arena arena = {0};
    struct scan scan = {.dag = dag,
                        .sequence = sequence,
                        .weights = weights,
                        .limit = limit,
                        .ancestors = JB_ARRAY(&arena, uint64_t, dag->task_count),
                        .lists = JB_ARRAY(&arena, struct shortlist, dag->task_count)};
    int status = arena.failed ? jb_out_of_memory() : 0;
    for (uint32_t first = 0; status == 0 && first < dag->task_count; first += BLOCK)
        scan_block(&scan, first);
    for (jb_task j = 0; status == 0 && j < dag->task_count; j++)
        for (int k = 0; status == 0 && k < NEW_PARTNERS && scan.lists[j].score[k] > 0; k++)
            status = jb_pairs_add(pairs, j, scan.lists[j].partner[k], 0);
    jb_pairs_merge(pairs);
    *heaviest = scan.heaviest;
    jb_arena_free(&arena);
    return status;
}
