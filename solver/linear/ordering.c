/*
 * Approximate minimum degree (Amestoy, Davis and Duff, 1996). Eliminating a vertex joins all its
 * neighbours. That clique is kept as a list of members, so the graph never grows.
 */
#include "solver/linear/ordering.h"

#include "solver/base/error.h"
#include "solver/linear/dense.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const uint32_t none = JB_NO_UNKNOWN;

/* A vertex stands for unknowns that have the same neighbours. Once eliminated, it is a clique. */
struct vertex {
    size_t first; /* of its list in the pool: cliques, then vertices; a clique lists its members */
    uint32_t length;
    uint32_t clique_count;
    uint32_t weight;  /* its unknowns; 0 if it is no longer a vertex */
    uint32_t degree;  /* of a clique: its members' weight, or 0 once another has absorbed it */
    uint32_t outside; /* of a clique: the weight of its members that are not in the new one */
    uint32_t round;   /* in which it was last in the new clique, or had `outside` set */
    uint32_t next;    /* with the same degree, or within a round with the same `digest` */
    uint32_t previous;
    uint32_t digest;
    uint32_t next_unknown; /* they form a ring */
};

struct elimination {
    struct vertex *vertices;
    uint32_t size;
    uint32_t *pool;
    size_t pool_length;
    size_t pool_capacity;
    uint32_t *with_degree;
    uint32_t *with_digest;
    uint32_t *listed_by;
    uint32_t least_degree;
    uint32_t round;
    uint32_t weight_left;
    uint32_t *order;
    uint32_t ordered;
};

static void enqueue(struct elimination *state, uint32_t v)
{
    struct vertex *vertex = &state->vertices[v];
    vertex->previous = none;
    vertex->next = state->with_degree[vertex->degree];
    if (vertex->next != none)
        state->vertices[vertex->next].previous = v;
    state->with_degree[vertex->degree] = v;
    if (vertex->degree < state->least_degree)
        state->least_degree = vertex->degree;
}

static void dequeue(struct elimination *state, const struct vertex *vertex)
{
    if (vertex->next != none)
        state->vertices[vertex->next].previous = vertex->previous;
    *(vertex->previous != none ? &state->vertices[vertex->previous].next
                               : &state->with_degree[vertex->degree]) = vertex->next;
}

static void put_in_order(struct elimination *state, uint32_t v)
{
    state->weight_left -= state->vertices[v].weight;
    for (uint32_t unknown = v; state->vertices[v].weight > 0; state->vertices[v].weight--) {
        state->order[state->ordered++] = unknown;
        unknown = state->vertices[unknown].next_unknown;
    }
}

static void gather(struct elimination *state, size_t first, size_t end)
{
    for (size_t k = first; k < end; k++) {
        struct vertex *member = &state->vertices[state->pool[k]];
        if (member->weight == 0 || member->round == state->round)
            continue;
        member->round = state->round;
        dequeue(state, member);
        state->pool[state->pool_length++] = state->pool[k];
    }
}

/* The new clique absorbs those that the pivot was in. */
static void form_clique(struct elimination *state, struct vertex *pivot)
{
    size_t first = state->pool_length;
    for (uint32_t k = 0; k < pivot->clique_count; k++) {
        struct vertex *clique = &state->vertices[state->pool[pivot->first + k]];
        if (clique->degree > 0)
            gather(state, clique->first, clique->first + clique->length);
        clique->degree = 0;
    }
    gather(state, pivot->first + pivot->clique_count, pivot->first + pivot->length);
    pivot->first = first;
    pivot->length = (uint32_t)(state->pool_length - first);
}

static void weigh_cliques_outside(struct elimination *state, const struct vertex *member)
{
    for (uint32_t k = 0; k < member->clique_count; k++) {
        struct vertex *clique = &state->vertices[state->pool[member->first + k]];
        if (clique->round != state->round)
            clique->outside = clique->degree;
        clique->round = state->round;
        clique->outside -= member->weight;
    }
}

/* Drops what the new clique covers, and lists that. Returns the weight of what is left, at most. */
static uint64_t prune(struct elimination *state, struct vertex *member, uint32_t pivot)
{
    uint32_t *list = state->pool + member->first;
    uint64_t weight = 0;
    uint32_t kept = 0;
    member->digest = 0;
    for (uint32_t k = 0; k < member->clique_count; k++) {
        struct vertex *clique = &state->vertices[list[k]];
        clique->degree = clique->outside > 0 ? clique->degree : 0;
        if (clique->degree == 0)
            continue;
        weight += clique->outside;
        member->digest += list[kept++] = list[k];
    }
    uint32_t clique_count = kept;
    for (uint32_t k = member->clique_count; k < member->length; k++) {
        const struct vertex *other = &state->vertices[list[k]];
        if (other->weight == 0 || other->round == state->round)
            continue;
        weight += other->weight;
        member->digest += list[kept++] = list[k];
    }
    /* There is room: the list has lost the pivot, or a clique that the pivot was in. */
    list[kept] = list[clique_count];
    list[clique_count] = pivot;
    member->clique_count = clique_count + 1;
    member->length = kept + 1;
    member->digest %= state->size;
    return weight;
}

static bool is_twin(const struct elimination *state, uint32_t v, const struct vertex *other)
{
    const struct vertex *vertex = &state->vertices[v];
    bool is_same = other->length == vertex->length && other->clique_count == vertex->clique_count;
    for (uint32_t k = 0; is_same && k < other->length; k++)
        is_same = state->listed_by[state->pool[other->first + k]] == v;
    return is_same;
}

static void absorb_twins(struct elimination *state, uint32_t v)
{
    struct vertex *vertex = &state->vertices[v];
    if (vertex->weight == 0 || vertex->next == none)
        return;
    for (uint32_t k = 0; k < vertex->length; k++)
        state->listed_by[state->pool[vertex->first + k]] = v;
    for (uint32_t t = vertex->next; t != none; t = state->vertices[t].next) {
        struct vertex *twin = &state->vertices[t];
        if (twin->weight == 0 || !is_twin(state, v, twin))
            continue;
        vertex->weight += twin->weight;
        twin->weight = 0;
        uint32_t after = vertex->next_unknown;
        vertex->next_unknown = twin->next_unknown;
        twin->next_unknown = after;
    }
    for (uint32_t k = 0; k < vertex->length; k++)
        state->listed_by[state->pool[vertex->first + k]] = none;
}

/* A member with no neighbour outside the new clique is eliminated along with the pivot. */
static void update_members(struct elimination *state, uint32_t pivot)
{
    const uint32_t *members = state->pool + state->vertices[pivot].first;
    const uint32_t *end = members + state->vertices[pivot].length;
    for (const uint32_t *v = members; v < end; v++)
        weigh_cliques_outside(state, &state->vertices[*v]);
    for (const uint32_t *v = members; v < end; v++) {
        struct vertex *member = &state->vertices[*v];
        uint64_t outside = prune(state, member, pivot);
        if (outside == 0) {
            put_in_order(state, *v);
            continue;
        }
        member->degree = outside < member->degree ? (uint32_t)outside : member->degree;
        member->next = state->with_digest[member->digest];
        state->with_digest[member->digest] = *v;
    }
    for (const uint32_t *v = members; v < end; v++) {
        uint32_t *chain = &state->with_digest[state->vertices[*v].digest];
        for (; *chain != none; *chain = state->vertices[*chain].next)
            absorb_twins(state, *chain);
    }
}

static void requeue_members(struct elimination *state, struct vertex *clique)
{
    uint32_t *members = state->pool + clique->first;
    uint32_t kept = 0;
    clique->degree = 0;
    for (uint32_t k = 0; k < clique->length; k++) {
        clique->degree += state->vertices[members[k]].weight;
        members[kept] = members[k];
        kept += state->vertices[members[k]].weight > 0;
    }
    clique->length = kept;
    state->pool_length = clique->first + kept;
    for (uint32_t k = 0; k < kept; k++) {
        struct vertex *member = &state->vertices[members[k]];
        uint32_t reach = member->degree + clique->degree;
        member->degree = (reach < state->weight_left ? reach : state->weight_left) - member->weight;
        enqueue(state, members[k]);
    }
}

static int eliminate_all(struct elimination *state, double step_limit)
{
    for (double steps = 0; state->weight_left > 0 && steps <= step_limit;) {
        uint32_t *pool = jb_grow(state->pool, &state->pool_capacity,
                                 state->pool_length + state->weight_left, sizeof *pool);
        if (!pool)
            return jb_out_of_memory();
        state->pool = pool;
        while (state->with_degree[state->least_degree] == none)
            state->least_degree++;
        uint32_t pivot = state->with_degree[state->least_degree];
        struct vertex *clique = &state->vertices[pivot];
        uint32_t first = state->ordered;
        state->round++;
        dequeue(state, clique);
        put_in_order(state, pivot);
        form_clique(state, clique);
        update_members(state, pivot);
        requeue_members(state, clique);
        uint32_t width = state->ordered - first;
        steps += jb_dense_arithmetic_steps(width + clique->degree, width);
    }
    return 0;
}

/* A hub is so well connected that it goes last, and would only slow the rest down. */
static void read_pattern(struct elimination *state, const struct jb_pattern *pattern)
{
    double hub_degree = 16 + 8 * sqrt(pattern->size);
    state->pool_length = pattern->first[pattern->size];
    memcpy(state->pool, pattern->neighbours, state->pool_length * sizeof *state->pool);
    for (uint32_t v = 0; v < pattern->size; v++)
        state->with_degree[v] = state->with_digest[v] = state->listed_by[v] = none;
    for (uint32_t v = pattern->size, last = pattern->size; v-- > 0;) {
        uint32_t degree = pattern->first[v + 1] - pattern->first[v];
        if (degree > hub_degree) {
            state->order[--last] = v;
            continue;
        }
        state->vertices[v] = (struct vertex){.first = pattern->first[v],
                                             .length = degree,
                                             .weight = 1,
                                             .degree = degree,
                                             .next_unknown = v};
        state->weight_left++;
        enqueue(state, v);
    }
}

int jb_ordering_find(uint32_t *order, bool *is_found, const struct jb_pattern *pattern,
                     double step_limit)
{
    struct jb_arena arena = {0};
    uint32_t size = pattern->size;
    struct elimination state = {.vertices = JB_ARRAY(&arena, struct vertex, size),
                                .size = size,
                                .with_degree = JB_ARRAY(&arena, uint32_t, size),
                                .with_digest = JB_ARRAY(&arena, uint32_t, size),
                                .listed_by = JB_ARRAY(&arena, uint32_t, size),
                                .order = order};
    state.pool = jb_grow(NULL, &state.pool_capacity, pattern->first[size], sizeof *state.pool);
    int status = arena.failed || !state.pool ? jb_out_of_memory() : 0;
    if (status == 0) {
        read_pattern(&state, pattern);
        status = eliminate_all(&state, step_limit);
    }
    *is_found = status == 0 && state.weight_left == 0;
    free(state.pool);
    jb_arena_free(&arena);
    return status;
}
