#include "solver/base/team.h"

#include "solver/base/affinity.h"
#include "solver/base/error.h"
#include "solver/base/thread.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    /* The stages that go in order keep no more than this many busy. */
    USUAL_THREADS = 4,
    MOST_THREADS = 16,
    FEWEST_SHARED_PARTS = 4, /* below this, waking a helper takes as long as it saves */
    MOST_SUMS = 1024,
    STACK_SIZE = 256 << 10 /* no user code runs there, and address space may be limited */
};

/* Nobody spins, since a waiting thread should spend no energy. */
struct jb_team {
    int threads;
    pid_t process; /* that the helpers are in */
    int helper_count;
    pthread_t helpers[MOST_THREADS - 1];
    bool has_read_affinity;
    struct jb_affinity affinity; /* of the helpers; empty if unknown */
    int cancel_state; /* the owner's, which would leave its helpers behind if it were cancelled */

    pthread_mutex_t mutex; /* guards all below, and is held through each `lead` */
    pthread_cond_t has_parts;
    pthread_cond_t is_done;
    struct jb_loop loop;
    uint32_t part_count;
    uint32_t taken;
    uint32_t done;
    bool is_dismissed;
    double sums[MOST_SUMS];
};

/* 0 if the variable is not set, and -1 if it is no count. */
static int threads_in_environment(void)
{
    const char *text = secure_getenv(JB_THREADS_VARIABLE);
    if (!text || !*text)
        return 0;
    long count = text[strspn(text, "0123456789")] ? 0 : strtol(text, NULL, 10);
    return count < 1 ? -1 : count < MOST_THREADS ? (int)count : MOST_THREADS;
}

int jb_team_check_environment(void)
{
    if (threads_in_environment() >= 0)
        return 0;
    return jb_fail(JB_ERROR_INVALID, "%s must be a whole number from 1 up, not \"%.40s\"",
                   JB_THREADS_VARIABLE, secure_getenv(JB_THREADS_VARIABLE));
}

/* A caller that is pinned to one processor gets no helper. */
static int usual_threads(const struct jb_affinity *affinity)
{
    long count = jb_cpu_set_count(&affinity->cpus);
    if (count == 0)
        count = sysconf(_SC_NPROCESSORS_ONLN);
    return count < USUAL_THREADS ? (int)count : USUAL_THREADS;
}

/* Settles the size of the parts, and returns their number. */
static uint32_t cut(struct jb_loop *loop)
{
    if (loop->part_size == 0)
        loop->part_size = JB_PART_SIZE;
    if (loop->sum && loop->count / MOST_SUMS >= loop->part_size)
        loop->part_size = loop->count / MOST_SUMS + 1;
    return loop->count / loop->part_size + (loop->count % loop->part_size > 0);
}

static struct jb_part part_of(const struct jb_loop *loop, uint32_t index)
{
    uint32_t first = index * loop->part_size;
    return (struct jb_part){first, loop->count - first < loop->part_size ? loop->count
                                                                         : first + loop->part_size};
}

static double follow(const struct jb_loop *loop, struct jb_part part)
{
    if (loop->work)
        loop->work(loop->arg, part);
    return loop->sum ? loop->sum(loop->arg, part) : 0;
}

/* With the mutex held. Whoever leads a part also works on it, while it is in that core's cache. */
static void take_parts(struct jb_team *team)
{
    while (team->taken < team->part_count) {
        struct jb_loop loop = team->loop;
        uint32_t index = team->taken++;
        struct jb_part part = part_of(&loop, index);
        if (loop.lead)
            loop.lead(loop.arg, part);
        pthread_mutex_unlock(&team->mutex);
        double sum = follow(&loop, part);
        pthread_mutex_lock(&team->mutex);
        if (loop.sum)
            team->sums[index] = sum;
        if (++team->done == team->part_count)
            pthread_cond_signal(&team->is_done);
    }
}

static void *help(void *arg)
{
    struct jb_team *team = arg;
    pthread_mutex_lock(&team->mutex);
    while (!team->is_dismissed) {
        if (team->taken < team->part_count)
            take_parts(team);
        else
            pthread_cond_wait(&team->has_parts, &team->mutex);
    }
    pthread_mutex_unlock(&team->mutex);
    return NULL;
}

static void reset_locks(struct jb_team *team)
{
    team->mutex = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    team->has_parts = team->is_done = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
}

/* A callback may fork between two loops. The child has the helpers' marks on the locks, but not
 * them. */
static void notice_fork(struct jb_team *team)
{
    if (team->helper_count == 0 || team->process == getpid())
        return;
    reset_locks(team);
    team->threads = 1;
    team->helper_count = 0;
    pthread_setcancelstate(team->cancel_state, NULL);
}

static int start_helper(pthread_t *helper, struct jb_team *team)
{
    int error = jb_thread_create(helper, "jb-helper", STACK_SIZE, help, team);
    const struct jb_cpu_set *cpus = &team->affinity.cpus;
    if (error == 0 && team->affinity.is_widened) /* if this fails, it is only slower */
        pthread_setaffinity_np(*helper, sizeof cpus->bits, cpus->bits);
    return error;
}

static void hire(struct jb_team *team, uint32_t wanted)
{
    if (team->threads == 0)
        team->threads = threads_in_environment();
    if (team->threads != 1 && !team->has_read_affinity) {
        jb_affinity_read(&team->affinity);
        team->has_read_affinity = true;
    }
    if (team->threads == 0)
        team->threads = usual_threads(&team->affinity);
    while (team->helper_count + 1 < team->threads && (uint32_t)team->helper_count < wanted) {
        if (start_helper(&team->helpers[team->helper_count], team)) {
            team->threads = team->helper_count + 1;
        } else if (team->helper_count++ == 0) {
            team->process = getpid();
            pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &team->cancel_state);
        }
    }
}

struct jb_team *jb_team_new(int threads)
{
    struct jb_team *team = calloc(1, sizeof *team);
    if (team) {
        team->threads = threads < MOST_THREADS ? threads : MOST_THREADS;
        reset_locks(team);
    }
    return team;
}

void jb_team_free(struct jb_team *team)
{
    if (!team)
        return;
    notice_fork(team);
    pthread_mutex_lock(&team->mutex);
    team->is_dismissed = true;
    pthread_mutex_unlock(&team->mutex);
    pthread_cond_broadcast(&team->has_parts);
    for (int k = 0; k < team->helper_count; k++)
        pthread_join(team->helpers[k], NULL);
    if (team->helper_count > 0)
        pthread_setcancelstate(team->cancel_state, NULL);
    pthread_cond_destroy(&team->is_done);
    pthread_cond_destroy(&team->has_parts);
    pthread_mutex_destroy(&team->mutex);
    free(team);
}

void jb_team_begin(struct jb_team *team, struct jb_loop loop)
{
    uint32_t part_count = cut(&loop);
    notice_fork(team);
    hire(team, part_count);
    pthread_mutex_lock(&team->mutex);
    team->part_count = part_count;
    team->loop = loop;
    team->taken = team->done = 0;
    pthread_mutex_unlock(&team->mutex);
    pthread_cond_broadcast(&team->has_parts);
}

double jb_team_finish(struct jb_team *team)
{
    pthread_mutex_lock(&team->mutex);
    take_parts(team);
    while (team->done < team->part_count)
        pthread_cond_wait(&team->is_done, &team->mutex);
    long double total = 0;
    for (uint32_t k = 0; team->loop.sum && k < team->part_count; k++)
        total += (long double)team->sums[k];
    pthread_mutex_unlock(&team->mutex);
    return (double)total;
}

double jb_team_run(struct jb_team *team, struct jb_loop loop)
{
    uint32_t part_count = cut(&loop);
    if (team && part_count >= FEWEST_SHARED_PARTS) {
        jb_team_begin(team, loop);
        return jb_team_finish(team);
    }
    long double total = 0;
    for (uint32_t k = 0; k < part_count; k++) {
        if (loop.lead)
            loop.lead(loop.arg, part_of(&loop, k));
        total += (long double)follow(&loop, part_of(&loop, k));
    }
    return (double)total;
}
