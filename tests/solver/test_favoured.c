/* Lemma 3.6, makespan <= work / m + (1 - 1/m) * unlimited, which simpler list rules break. */
#include "solver/base/numeric.h"
#include "solver/schedule/list.h"
#include "tests/solver/planning.h"

enum {
    MAX_TASKS = 8,
    MAX_EDGES = MAX_TASKS * MAX_TASKS / 2
};

struct link {
    jb_task from;
    jb_task to;
    double delay;
    bool is_favoured;
};

struct instance {
    uint32_t cores;
    uint32_t tasks;
    double durations[MAX_TASKS];
    uint32_t link_count;
    struct link links[MAX_EDGES]; /* those into a task come before those out of it */
};

/* The makespan of the list schedule, with task j renamed label[j] to vary the tie-breaks. */
static double list_makespan(const struct instance *instance, const jb_task *label)
{
    double durations[MAX_TASKS];
    jb_task favoured[MAX_TASKS];
    struct jb_edges edges = {0};
    for (jb_task j = 0; j < instance->tasks; j++) {
        durations[label[j]] = instance->durations[j];
        favoured[j] = JB_NO_TASK;
    }
    for (uint32_t e = 0; e < instance->link_count; e++) {
        struct link link = instance->links[e];
        assert_ok(jb_edges_append(
            &edges, (struct jb_edge){label[link.from], label[link.to], .delay = link.delay}));
        if (link.is_favoured)
            favoured[label[link.from]] = label[link.to];
    }
    struct jb_arena arena = {0};
    struct jb_dag dag;
    assert_ok(jb_dag_build(&dag, &arena, instance->tasks, &edges));
    struct jb_workload workload = {.dag = &dag, .durations = durations, .cores = instance->cores};
    struct jb_order order = {(jb_task[MAX_TASKS]){0}, (uint32_t[MAX_TASKS]){0}};
    assert_ok(jb_list_schedule(order, workload, favoured));
    double makespan =
        jb_order_time(order, workload, (double[MAX_TASKS]){0}, (double[MAX_TASKS]){0});
    jb_arena_free(&arena);
    jb_edges_free(&edges);
    return makespan;
}

static double lemma_bound(const struct instance *instance)
{
    double start[MAX_TASKS] = {0};
    for (uint32_t e = 0; e < instance->link_count; e++) {
        struct link link = instance->links[e];
        start[link.to] = fmax(start[link.to], start[link.from] + instance->durations[link.from] +
                                                  (link.is_favoured ? 0 : link.delay));
    }
    double work = 0;
    double unlimited = 0;
    for (jb_task j = 0; j < instance->tasks; j++) {
        work += instance->durations[j];
        unlimited = fmax(unlimited, start[j] + instance->durations[j]);
    }
    return (work + (instance->cores - 1) * unlimited) / instance->cores;
}

/* The permutation with the given number, which is below count!. */
static void permute(jb_task *label, uint32_t count, uint32_t number)
{
    for (jb_task j = 0; j < count; j++) {
        jb_task other = number % (j + 1);
        number /= j + 1;
        label[j] = j;
        label[j] = label[other];
        label[other] = j;
    }
}

static void the_counterexamples_to_simpler_rules_hold(void **state)
{
    (void)state;
    static const struct {
        const char *breaks;
        double most;
        struct instance instance;
    } rows[] = {
        {"earliest start", 2, {2, 3, {1, 1, 1}, 2, {{0, 1, 0, false}, {0, 2, 1, true}}}},
        {"equal delays", 3, {2, 3, {1, 1, 2}, 2, {{0, 1, 1, false}, {0, 2, 1, true}}}},
        {"unit values",
         3,
         {2, 4, {1, 1, 1, 1}, 3, {{0, 1, 1, true}, {1, 2, 1, true}, {0, 3, 1, false}}}},
        {"never waiting",
         7,
         {3, 4, {3, 3, 3, 3}, 3, {{0, 2, 1, false}, {1, 2, 3, true}, {1, 3, 1, false}}}},
        {"always waiting",
         11,
         {2, 6, {2, 2, 3, 2, 4, 4}, 3, {{1, 3, 2, false}, {2, 3, 2, true}, {0, 5, 0, false}}}},
        {"taking reserved cores first",
         7,
         {3, 4, {3, 3, 3, 3}, 3, {{0, 2, 1, false}, {1, 2, 3, true}, {0, 3, 0, false}}}},
        {"a wide fork",
         5.5,
         {2, 4, {1, 1, 2, 3}, 3, {{0, 1, 1, false}, {0, 2, 1, false}, {0, 3, 1, true}}}}};
    for (size_t k = 0; k < JB_COUNT(rows); k++) {
        const struct instance *instance = &rows[k].instance;
        assert_at_most(rows[k].most, lemma_bound(instance));
        for (uint32_t number = 0; number < round(tgamma(instance->tasks + 1)); number++) {
            jb_task label[MAX_TASKS];
            permute(label, instance->tasks, number);
            double makespan = list_makespan(instance, label);
            require(makespan <= rows[k].most, "%s, labelling %u: %g s is above %g s",
                    rows[k].breaks, number, makespan, rows[k].most);
        }
    }
}

static struct instance random_instance(uint64_t *random, double unit)
{
    struct instance instance = {.cores = 2 + jb_random_below(random, 3),
                                .tasks = 4 + jb_random_below(random, MAX_TASKS - 3)};
    bool favours[MAX_TASKS] = {false};
    for (jb_task j = 0; j < instance.tasks; j++) {
        instance.durations[j] = unit * (3 + jb_random_below(random, 3));
        bool is_taken = false;
        for (jb_task i = 0; i < j; i++) {
            if (jb_random_below(random, 3) > 0)
                continue;
            bool is_favoured = !is_taken && !favours[i] && jb_random_below(random, 3) > 0;
            is_taken |= is_favoured;
            favours[i] |= is_favoured;
            instance.links[instance.link_count++] =
                (struct link){i, j, unit * jb_random_below(random, 4), is_favoured};
        }
    }
    return instance;
}

/* In tenths of a second, rounding decides what would be ties. */
static void the_lemma_holds_for_any_matching(void **state)
{
    (void)state;
    uint64_t random = 1;
    for (uint32_t k = 0; k < 60000; k++) {
        struct instance instance = random_instance(&random, k % 2 ? 1 : 0.1);
        jb_task label[MAX_TASKS];
        permute(label, instance.tasks, k);
        require(list_makespan(&instance, label) <= lemma_bound(&instance) * (1 + 1e-12),
                "instance %u breaks the lemma", k);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_counterexamples_to_simpler_rules_hold),
        cmocka_unit_test(the_lemma_holds_for_any_matching),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
