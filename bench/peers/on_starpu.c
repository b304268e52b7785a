/*
 * The wavefront on StarPU. Explicit dependencies spare it the cost of data handles. A run uses them
 * up, so each run submits the tasks again.
 */
#include "bench/peers/program.h"
#include "bench/peers/wavefront.h"

#include <starpu.h>
#include <stdlib.h>

static void run_cell(void *buffers[], void *cell)
{
    (void)buffers;
    visit(cell);
}

static struct starpu_codelet codelet = {.cpu_funcs = {run_cell}};
static struct starpu_task *tasks;

void contender_start(int workers)
{
    struct starpu_conf conf;
    starpu_conf_init(&conf);
    conf.ncpus = workers;
    conf.ncuda = 0;
    conf.nopencl = 0;
    require(starpu_init(&conf) == 0, "StarPU did not start");
}

void contender_build(const struct wavefront *wavefront)
{
    tasks = allocate(wavefront->side * wavefront->side, sizeof *tasks);
}

void contender_run(const struct wavefront *wavefront)
{
    size_t side = wavefront->side;
    for (size_t k = 0; k < side * side; k++) {
        struct starpu_task *before[2];
        unsigned count = 0;
        if (has_left(wavefront, k))
            before[count++] = &tasks[k - 1];
        if (k >= side)
            before[count++] = &tasks[k - side];
        starpu_task_init(&tasks[k]);
        tasks[k].cl = &codelet;
        tasks[k].cl_arg = &wavefront->cells[k];
        starpu_task_declare_deps_array(&tasks[k], count, before);
        require(starpu_task_submit(&tasks[k]) == 0, "StarPU refused a task");
    }
    require(starpu_task_wait_for_all() == 0, "StarPU could not wait");
    for (size_t k = 0; k < side * side; k++)
        starpu_task_clean(&tasks[k]);
}

void contender_discard(void)
{
    free(tasks);
}

void contender_stop(void)
{
    starpu_shutdown();
}
