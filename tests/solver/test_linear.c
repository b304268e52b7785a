/* The linear solvers, against systems whose solution is chosen first. */
#include "solver/base/numeric.h"
#include "solver/linear/solver.h"
#include "tests/support/testing.h"

enum {
    MOST_NODES = 900,
    MOST_LINKS = 8 * MOST_NODES,
    MOST_ROWS = 60,
    MOST_UNKNOWNS = MOST_NODES + MOST_ROWS
};

struct shape {
    uint32_t nodes;
    uint32_t links_per_node;
    uint32_t reach; /* how far back a link may go; the further, the denser the factor */
    uint32_t rows;
};

struct problem {
    struct jb_system system;
    struct jb_link links[MOST_LINKS];
    double conductance[MOST_LINKS];
    uint32_t first_term[MOST_ROWS + 1];
    struct jb_term terms[MOST_ROWS * MOST_NODES];
    double resistance[MOST_ROWS];
    double expected[MOST_UNKNOWNS];
    double right[MOST_UNKNOWNS];
};

/* Links may repeat. The first row takes in every node, as the load of all cores does. */
static void draw_pattern(struct problem *problem, struct shape shape, uint64_t *random)
{
    uint32_t link_count = 0;
    for (uint32_t node = 1; node < shape.nodes; node++)
        for (uint32_t k = 0; k < shape.links_per_node; k++) {
            uint32_t back = 1 + jb_random_below(random, node < shape.reach ? node : shape.reach);
            problem->links[link_count++] = (struct jb_link){node - back, node};
        }
    uint32_t term_count = 0;
    for (uint32_t row = 0; row < shape.rows; row++) {
        for (uint32_t node = 1; node < shape.nodes; node++)
            if (row == 0 || jb_random_below(random, shape.nodes) < 3)
                problem->terms[term_count++] =
                    (struct jb_term){node, jb_random_share(random) - 0.5};
        problem->first_term[row + 1] = term_count;
    }
    problem->system = (struct jb_system){shape.nodes,    link_count,           shape.rows,
                                         problem->links, problem->conductance, problem->first_term,
                                         problem->terms, problem->resistance};
}

static void draw_values(struct problem *problem, uint64_t *random)
{
    const struct jb_system *system = &problem->system;
    double *expected = problem->expected;
    double *right = problem->right;
    for (uint32_t k = 0; k < system->node_count + system->row_count; k++) {
        expected[k] = k > 0 ? jb_random_share(random) : 0;
        right[k] = 0;
    }
    for (uint32_t k = 0; k < system->link_count; k++) {
        struct jb_link link = problem->links[k];
        problem->conductance[k] = pow(10, 4 * jb_random_share(random) - 2);
        double current = problem->conductance[k] * (expected[link.to] - expected[link.from]);
        right[link.to] += current;
        right[link.from] -= current;
    }
    for (uint32_t row = 0; row < system->row_count; row++) {
        uint32_t unknown = system->node_count + row;
        problem->resistance[row] = 0.1 + jb_random_share(random);
        right[unknown] = -problem->resistance[row] * expected[unknown];
        for (uint32_t k = problem->first_term[row]; k < problem->first_term[row + 1]; k++) {
            struct jb_term term = problem->terms[k];
            right[unknown] += term.factor * expected[term.node];
            right[term.node] += term.factor * expected[unknown];
        }
    }
    right[0] = 0;
}

/* Solves twice, with new values on the same pattern. Returns whether the factor was exact. */
static bool solves(struct shape shape, struct jb_accuracy accuracy, double tolerance)
{
    static struct problem problem;
    uint64_t random = shape.nodes;
    draw_pattern(&problem, shape, &random);
    struct jb_linear_solver solver;
    assert_ok(jb_linear_init(&solver, &problem.system, JB_INFINITY));
    for (int round = 0; round < 2; round++) {
        draw_values(&problem, &random);
        assert_ok(jb_linear_update(&solver));
        double solution[MOST_UNKNOWNS] = {0};
        jb_linear_solve(&solver, problem.right, solution, accuracy);
        for (uint32_t k = 0; k < shape.nodes + shape.rows; k++)
            require(fabs(solution[k] - problem.expected[k]) <= tolerance,
                    "unknown %u of %u nodes is %.12g, not %.12g", k, shape.nodes, solution[k],
                    problem.expected[k]);
    }
    bool is_exact = solver.is_exact;
    jb_linear_free(&solver);
    return is_exact;
}

/* Without refinement, which would hide a wrong factor. */
static void the_exact_factor_solves_at_once(void **state)
{
    (void)state;
    const struct jb_accuracy any = {JB_INFINITY, JB_INFINITY};
    for (uint32_t nodes = 2; nodes < 40; nodes++)
        assert_true(solves((struct shape){nodes, 1 + nodes % 3, nodes, nodes % 4}, any, 1e-8));
    const struct shape shapes[] = {{MOST_NODES, 1, 1, 0},
                                   {MOST_NODES - 1, 1, MOST_NODES, 1},
                                   {MOST_NODES - 2, 2, 30, MOST_ROWS},
                                   {MOST_NODES - 3, 8, MOST_NODES, MOST_ROWS}};
    for (size_t k = 0; k < JB_COUNT(shapes); k++)
        assert_true(solves(shapes[k], any, 1e-7));
}

static void a_tangled_network_is_solved_by_sampling(void **state)
{
    (void)state;
    assert_false(solves((struct shape){MOST_NODES, 8, MOST_NODES, 2},
                        (struct jb_accuracy){1e-18, 1e-8}, 1e-6));
}

static void a_factor_over_the_limit_is_not_made(void **state)
{
    (void)state;
    static struct problem problem;
    uint64_t random = 1;
    draw_pattern(&problem, (struct shape){MOST_NODES, 8, MOST_NODES, MOST_ROWS}, &random);
    struct jb_linear_solver solver;
    assert_ok(jb_linear_init(&solver, &problem.system, 1e4));
    assert_true(isinf(solver.steps));
    jb_linear_free(&solver);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_exact_factor_solves_at_once),
        cmocka_unit_test(a_tangled_network_is_solved_by_sampling),
        cmocka_unit_test(a_factor_over_the_limit_is_not_made),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
