#include "solver/base/team.h"
#include "tests/support/testing.h"
#include "tests/threads/census.h"

#include <pthread.h>
#include <sched.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    MOST_ITEMS = 50000
};

/* The lead makes a running sum, which the other stages need. */
struct series {
    double running[MOST_ITEMS];
    double roots[MOST_ITEMS];
    uint32_t led;
};

static void add_up(void *arg, struct jb_part part)
{
    struct series *series = arg;
    for (uint32_t k = part.first; k < part.end; k++)
        series->running[k] = k > 0 ? series->running[k - 1] + 2 * k + 1 : 1;
    series->led += part.end - part.first;
}

static void take_roots(void *arg, struct jb_part part)
{
    struct series *series = arg;
    for (uint32_t k = part.first; k < part.end; k++)
        series->roots[k] += sqrt(series->running[k]);
}

static double add_reciprocals(void *arg, struct jb_part part)
{
    const struct series *series = arg;
    double sum = 0;
    for (uint32_t k = part.first; k < part.end; k++)
        sum += 1 / series->roots[k];
    return sum;
}

static double harmonic_number(struct jb_team *team, uint32_t count, uint32_t part_size)
{
    struct series *series = test_calloc(1, sizeof *series);
    double sum = jb_team_run(
        team, (struct jb_loop){count, part_size, add_up, take_roots, add_reciprocals, series});
    assert_int_equal(series->led, count);
    for (uint32_t k = 0; k < count; k++)
        require(series->roots[k] == k + 1, "item %u of %u has the root %g", k, count,
                series->roots[k]);
    test_free(series);
    return sum;
}

static void every_team_gives_the_same_bits(void **state)
{
    (void)state;
    const uint32_t counts[] = {0, 1, 4 * JB_PART_SIZE, 4 * JB_PART_SIZE + 1, MOST_ITEMS};
    const uint32_t part_sizes[] = {0, 1, 7, 1000};
    assert_near(harmonic_number(NULL, MOST_ITEMS, 0), log(MOST_ITEMS) + 0.5772157, 1e-5);
    for (int threads = 1; threads <= 27; threads *= 3) {
        struct jb_team *team = jb_team_new(threads);
        for (size_t k = 0; k < 20; k++)
            assert_true(harmonic_number(team, counts[k % 5], part_sizes[k % 4]) ==
                        harmonic_number(NULL, counts[k % 5], part_sizes[k % 4]));
        jb_team_free(team);
    }
}

static int helpers_for(int threads, const char *variable, uint32_t count)
{
    setenv(JB_THREADS_VARIABLE, variable, 1);
    struct jb_team *team = jb_team_new(threads);
    harmonic_number(team, count, 0);
    int helpers = count_helpers();
    jb_team_free(team);
    await_no_helpers();
    return helpers;
}

static void helpers_start_only_as_allowed_and_needed(void **state)
{
    (void)state;
    assert_int_equal(helpers_for(3, "1", MOST_ITEMS), 2);
    assert_int_equal(helpers_for(3, "", JB_PART_SIZE), 0);
    assert_int_equal(helpers_for(1, "5", MOST_ITEMS), 0);
    assert_int_equal(helpers_for(0, "5", MOST_ITEMS), 4);
    assert_int_equal(helpers_for(0, "99999999999999999999", MOST_ITEMS),
                     MOST_ITEMS / JB_PART_SIZE + 1);
    assert_int_equal(helpers_for(0, "many", MOST_ITEMS), 0);

    cpu_set_t allowed;
    cpu_set_t one;
    assert_int_equal(sched_getaffinity(0, sizeof allowed, &allowed), 0);
    assert_int_equal(helpers_for(0, "", MOST_ITEMS),
                     (CPU_COUNT(&allowed) < 4 ? CPU_COUNT(&allowed) : 4) - 1);
    CPU_ZERO(&one);
    CPU_SET((size_t)sched_getcpu(), &one);
    assert_int_equal(sched_setaffinity(0, sizeof one, &one), 0);
    assert_int_equal(helpers_for(0, "", MOST_ITEMS), 0);
    assert_int_equal(sched_setaffinity(0, sizeof allowed, &allowed), 0);
}

static double count_items(void *arg, struct jb_part part)
{
    (void)arg;
    return part.end - part.first;
}

static const struct jb_loop counting = {.count = MOST_ITEMS, .sum = count_items};

static void *count_and_be_cancelled(void *count)
{
    struct jb_team *team = jb_team_new(3);
    jb_team_run(team, counting);
    pthread_cancel(pthread_self());
    pthread_testcancel();
    *(double *)count = jb_team_run(team, counting);
    jb_team_free(team);
    pthread_testcancel();
    return NULL;
}

static void cancellation_waits_until_the_helpers_are_gone(void **state)
{
    (void)state;
    double count = 0;
    pthread_t owner;
    void *result;
    assert_int_equal(pthread_create(&owner, NULL, count_and_be_cancelled, &count), 0);
    assert_int_equal(pthread_join(owner, &result), 0);
    assert_true(result != NULL && count == MOST_ITEMS);
    await_no_helpers();
}

static void a_forked_child_goes_on_alone(void **state)
{
    (void)state;
    struct jb_team *team = jb_team_new(4);
    jb_team_run(team, counting);
    pid_t child = fork();
    if (child == 0)
        alarm(60);
    double count = jb_team_run(team, counting);
    jb_team_free(team);
    if (child == 0)
        _exit(count != MOST_ITEMS);
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(status == 0 && count == MOST_ITEMS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_team_gives_the_same_bits),
        cmocka_unit_test(helpers_start_only_as_allowed_and_needed),
        cmocka_unit_test(cancellation_waits_until_the_helpers_are_gone),
        cmocka_unit_test(a_forked_child_goes_on_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
