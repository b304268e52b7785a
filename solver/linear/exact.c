#include "solver/linear/exact.h"

#include "solver/base/error.h"

#include <math.h>
#include <string.h>

/* An entry of node 0 goes to a spare value after the others. */
static size_t find_slot(const struct jb_fronts *fronts, uint32_t a, uint32_t b)
{
    if (a == 0 || b == 0)
        return fronts->value_count;
    uint32_t p = fronts->position[a];
    uint32_t q = fronts->position[b];
    uint32_t column = p < q ? p : q;
    const struct jb_front *front = &fronts->items[fronts->front_at[column]];
    uint32_t at = 0;
    for (uint32_t span = front->height; span > 1; span -= span / 2)
        at += front->rows[at + span / 2] <= p + q - column ? span / 2 : 0;
    return front->first_value + (size_t)(column - front->rows[0]) * front->height + at;
}

int jb_exact_init(struct jb_exact_factor *factor, const struct jb_system *system, double step_limit)
{
    *factor = (struct jb_exact_factor){0};
    struct jb_fronts *fronts = &factor->fronts;
    struct jb_arena *arena = &factor->arena;
    int status = jb_fronts_find(fronts, arena, system, step_limit);
    if (status || isinf(fronts->steps))
        return status;

    factor->values = JB_ARRAY(arena, double, fronts->value_count + 1);
    factor->slots =
        JB_ARRAY(arena, size_t, system->link_count + system->first_term[system->row_count]);
    factor->diagonal = JB_ARRAY(arena, double, fronts->size);
    factor->magnitude = JB_ARRAY(arena, double, fronts->size);
    factor->work = JB_ARRAY(arena, double, fronts->size);
    jb_dense_init(&factor->dense, arena, fronts->tallest);
    factor->row_in_front = JB_ARRAY(arena, uint32_t, fronts->size);
    factor->targets = JB_ARRAY(arena, uint32_t, fronts->tallest);
    factor->gathered = JB_ARRAY(arena, double, fronts->tallest);
    factor->waiting = JB_ARRAY(arena, uint32_t, fronts->count);
    factor->left = JB_ARRAY(arena, double, fronts->most_left);
    if (arena->failed)
        return jb_out_of_memory();

    size_t *slot = factor->slots;
    for (uint32_t k = 0; k < system->link_count; k++)
        *slot++ = find_slot(fronts, system->links[k].from, system->links[k].to);
    for (uint32_t row = 0; row < system->row_count; row++)
        for (uint32_t k = system->first_term[row]; k < system->first_term[row + 1]; k++)
            *slot++ = find_slot(fronts, system->node_count + row, system->terms[k].node);
    return 0;
}

void jb_exact_free(struct jb_exact_factor *factor)
{
    jb_arena_free(&factor->arena);
    *factor = (struct jb_exact_factor){0};
}

static void assemble(struct jb_exact_factor *factor, const struct jb_system *system)
{
    const uint32_t *position = factor->fronts.position;
    memset(factor->values, 0, (factor->fronts.value_count + 1) * sizeof(double));
    memset(factor->diagonal, 0, factor->fronts.size * sizeof(double));
    const size_t *slot = factor->slots;
    for (uint32_t k = 0; k < system->link_count; k++) {
        factor->diagonal[position[system->links[k].from]] += system->conductance[k];
        factor->diagonal[position[system->links[k].to]] += system->conductance[k];
        factor->values[*slot++] -= system->conductance[k];
    }
    factor->diagonal[position[0]] = 1;
    for (uint32_t row = 0; row < system->row_count; row++) {
        factor->diagonal[position[system->node_count + row]] = -system->resistance[row];
        for (uint32_t k = system->first_term[row]; k < system->first_term[row + 1]; k++)
            factor->values[*slot++] += system->terms[k].factor;
    }
    memcpy(factor->magnitude, factor->diagonal, factor->fronts.size * sizeof(double));
}

static void open_front(struct jb_exact_factor *factor, const struct jb_front *front)
{
    struct jb_dense *dense = &factor->dense;
    jb_dense_clear(dense, front->height);
    for (uint32_t k = 0; k < front->height; k++) {
        factor->row_in_front[front->rows[k]] = k;
        dense->magnitude[k] = factor->magnitude[front->rows[k]];
    }
    const double *values = factor->values + front->first_value;
    for (uint32_t k = 0; k < front->width; k++, values += front->height) {
        double *column = jb_dense_column(dense, k);
        memcpy(column + k, values + k, (front->height - k) * sizeof *column);
        column[k] = factor->diagonal[front->rows[k]];
    }
}

static void add_child(struct jb_exact_factor *factor, const struct jb_front *child,
                      const double *left)
{
    uint32_t side = child->height - child->width;
    uint32_t *targets = factor->targets;
    for (uint32_t k = 0; k < side; k++)
        targets[k] = factor->row_in_front[child->rows[child->width + k]];
    for (uint32_t k = 0; k < side; k++) {
        double *column = jb_dense_column(&factor->dense, targets[k]);
        for (uint32_t row = k; row < side; row++)
            column[targets[row]] += *left++;
    }
}

/* Returns the end of what it leaves. */
static double *close_front(struct jb_exact_factor *factor, const struct jb_front *front,
                           double *left)
{
    const struct jb_dense *dense = &factor->dense;
    double *values = factor->values + front->first_value;
    for (uint32_t k = 0; k < front->width; k++, values += front->height)
        memcpy(values + k, jb_dense_column(dense, k) + k, (front->height - k) * sizeof *values);
    for (uint32_t k = front->width; k < front->height; k++) {
        factor->magnitude[front->rows[k]] = dense->magnitude[k];
        left = mempcpy(left, jb_dense_column(dense, k) + k, (front->height - k) * sizeof *left);
    }
    return left;
}

void jb_exact_update(struct jb_exact_factor *factor, const struct jb_system *system)
{
    const struct jb_fronts *fronts = &factor->fronts;
    assemble(factor, system);
    uint32_t *waiting = factor->waiting;
    double *left = factor->left;
    for (uint32_t f = 0; f < fronts->count; f++) {
        const struct jb_front *front = &fronts->items[f];
        open_front(factor, front);
        for (uint32_t k = 0; k < front->child_count; k++) {
            const struct jb_front *child = &fronts->items[*--waiting];
            left -= jb_front_left(child);
            add_child(factor, child, left);
        }
        jb_dense_eliminate(&factor->dense, front->width);
        left = close_front(factor, front, left);
        *waiting++ = f;
    }
}

static void substitute(const struct jb_exact_factor *factor, const struct jb_front *front,
                       void (*method)(struct jb_panel, double *))
{
    double *vector = factor->gathered;
    for (uint32_t k = 0; k < front->height; k++)
        vector[k] = factor->work[front->rows[k]];
    method((struct jb_panel){factor->values + front->first_value, front->height, front->height,
                             front->width},
           vector);
    for (uint32_t k = 0; k < front->height; k++)
        factor->work[front->rows[k]] = vector[k];
}

void jb_exact_solve(const struct jb_exact_factor *factor, const double *right, double *solution)
{
    const struct jb_fronts *fronts = &factor->fronts;
    for (uint32_t unknown = 0; unknown < fronts->size; unknown++)
        factor->work[fronts->position[unknown]] = right[unknown];
    for (uint32_t f = 0; f < fronts->count; f++)
        substitute(factor, &fronts->items[f], jb_panel_forward);
    for (uint32_t f = fronts->count; f-- > 0;)
        substitute(factor, &fronts->items[f], jb_panel_back);
    for (uint32_t unknown = 0; unknown < fronts->size; unknown++)
        solution[unknown] = factor->work[fronts->position[unknown]];
    solution[0] = 0;
}
