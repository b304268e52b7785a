#include "solver/model/accesses.h"

#include "solver/base/error.h"
#include "solver/model/graph.h"

#include <stdlib.h>

enum {
    FIRST_SLOT_COUNT = 64
};

struct jb_datum {
    const void *address; /* NULL in a free slot */
    jb_task writer;      /* the latest, or JB_NO_TASK */
    uint32_t reader_count;
    size_t last_reader; /* of those since the writer */
};

struct jb_reader {
    jb_task task;
    size_t previous;
};

/* The datum's slot, or the free one where it belongs. */
static struct jb_datum *find(const struct jb_accesses *table, const void *address)
{
    size_t slot = (size_t)((uint64_t)(uintptr_t)address * 0x9e3779b97f4a7c15U >> 32);
    for (;; slot++) {
        struct jb_datum *datum = &table->data[slot & (table->slot_count - 1)];
        if (!datum->address || datum->address == address)
            return datum;
    }
}

static int make_room(struct jb_accesses *table, size_t more)
{
    struct jb_accesses grown = *table;
    grown.slot_count = table->slot_count ? table->slot_count : FIRST_SLOT_COUNT;
    while (grown.slot_count < 2 * (table->datum_count + more))
        grown.slot_count *= 2;
    if (grown.slot_count == table->slot_count)
        return 0;
    grown.data = calloc(grown.slot_count, sizeof *grown.data);
    if (!grown.data)
        return jb_out_of_memory();
    for (size_t k = 0; k < table->slot_count; k++)
        if (table->data[k].address)
            *find(&grown, table->data[k].address) = table->data[k];
    free(table->data);
    *table = grown;
    return 0;
}

static int check(const jb_access *accesses, size_t count)
{
    if (!accesses)
        return jb_fail(JB_ERROR_INVALID, "accesses is NULL, but access_count is %zu", count);
    if (count > JB_MAX_EDGES)
        return jb_fail(JB_ERROR_INVALID, "access_count must be at most %d", JB_MAX_EDGES);
    for (size_t k = 0; k < count; k++) {
        if (!accesses[k].data)
            return jb_fail(JB_ERROR_INVALID, "accesses[%zu]: data is NULL", k);
        if (accesses[k].mode < JB_READ || accesses[k].mode > JB_READ_WRITE)
            return jb_fail(JB_ERROR_INVALID,
                           "accesses[%zu]: mode must be JB_READ, JB_WRITE or JB_READ_WRITE", k);
    }
    return 0;
}

int jb_accesses_reserve(jb_graph *graph, const jb_access *accesses, size_t count)
{
    struct jb_accesses *table = &graph->accesses;
    int status = check(accesses, count);
    if (status || (status = make_room(table, count)) != 0)
        return status;
    size_t edge_count = graph->edges.count + count;
    for (size_t k = 0; k < count; k++)
        if (accesses[k].mode != JB_READ)
            edge_count += find(table, accesses[k].data)->reader_count;
    if (edge_count > JB_MAX_EDGES)
        return jb_fail(JB_ERROR_INVALID, "a graph holds at most %d edges", JB_MAX_EDGES);

    status = jb_edges_reserve(&graph->edges, edge_count, (struct jb_edge){0});
    if (status)
        return status;
    struct jb_reader *readers = jb_grow(table->readers, &table->reader_capacity,
                                        table->reader_count + count + 1, sizeof *readers);
    if (!readers)
        return jb_out_of_memory();
    table->readers = readers;
    return 0;
}

static void wait_for(jb_graph *graph, jb_task earlier)
{
    jb_task task = graph->task_count - 1;
    if (earlier != JB_NO_TASK && earlier != task)
        jb_edges_put(&graph->edges, graph->edges.count++, (struct jb_edge){earlier, task, 0, 0});
}

static void commit(jb_graph *graph, jb_access access)
{
    struct jb_accesses *table = &graph->accesses;
    jb_task task = graph->task_count - 1;
    struct jb_datum *datum = find(table, access.data);
    if (!datum->address) {
        *datum = (struct jb_datum){.address = access.data, .writer = JB_NO_TASK};
        table->datum_count++;
    }
    /* Readers have waited for the writer, so whoever waits for them need not. */
    if (access.mode == JB_READ || datum->reader_count == 0)
        wait_for(graph, datum->writer);
    if (access.mode == JB_READ) {
        table->readers[++table->reader_count] = (struct jb_reader){task, datum->last_reader};
        datum->last_reader = table->reader_count;
        datum->reader_count++;
        return;
    }
    for (size_t k = datum->last_reader; k != 0; k = table->readers[k].previous)
        wait_for(graph, table->readers[k].task);
    *datum = (struct jb_datum){.address = access.data, .writer = task};
}

static int compare_sources(const void *left, const void *right)
{
    jb_task a = ((const struct jb_ends *)left)->from;
    jb_task b = ((const struct jb_ends *)right)->from;
    return (a > b) - (a < b);
}

void jb_accesses_commit(jb_graph *graph, const jb_access *accesses, size_t count)
{
    struct jb_edges *edges = &graph->edges;
    uint32_t first = edges->count;
    for (size_t k = 0; k < count; k++)
        commit(graph, accesses[k]);
    uint32_t end = edges->count;
    if (end - first < 2)
        return;
    qsort(&edges->ends[first], end - first, sizeof *edges->ends, compare_sources);
    edges->count = first + 1;
    for (uint32_t e = first + 1; e < end; e++)
        if (edges->ends[e].from != edges->ends[edges->count - 1].from)
            edges->ends[edges->count++] = edges->ends[e];
}

void jb_accesses_free(struct jb_accesses *accesses)
{
    free(accesses->data);
    free(accesses->readers);
}
