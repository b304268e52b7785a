/* What a fragment of C in the manual may take for granted. */
#include <joulebound/joulebound.h>

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

struct image {
    int rows;
};

static struct image picture = {.rows = 3};
static void *frame = &picture;
static char in[1], out[1];
static double bytes = 4096;

static jb_runtime *runtime;
static jb_graph *graph, *true_graph;
static jb_plan *plan;
static jb_report *report;

static int do_nothing(void *arg)
{
    (void)arg;
    return 0;
}

static void filter_row(struct image *image, int row)
{
    if (row >= image->rows)
        abort();
}

/* The manual leaves error checks out, so run.py puts this around every call. */
static int checked(int status, const char *call)
{
    if (status >= 0)
        return status;
    fprintf(stderr, "%s: %s\n", call, jb_last_error());
    exit(EXIT_FAILURE);
}

static void run_as_task(jb_task_fn task)
{
    checked(jb_runtime_new(&runtime, &JB_RUNTIME(.dvfs = JB_DVFS_OFF)), "set-up");
    checked(jb_graph_new(&graph), "set-up");
    checked(jb_graph_add_task(graph, NULL, &JB_TASK(.run = task, .arg = frame, .seconds = 0.01)),
            "set-up");
    checked(jb_plan_new(&plan, graph, jb_runtime_machine(runtime), NULL), "set-up");
    checked(jb_run(runtime, plan, &report), "set-up");
    true_graph = graph;
}

/* Runs whatever the fragment planned, and saves the costs that this teaches. */
static void run_and_close(void)
{
    checked(jb_run(runtime, plan, NULL), "the run after the fragment");
    jb_runtime_free(runtime);
}
