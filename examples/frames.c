/*
 * Processes frame after frame with one graph that states no costs and no edges. Edges follow from
 * what tasks read and write, and the second plan uses what the runs of the first have shown.
 */
#include <joulebound/joulebound.h>
#include <math.h>
#include <stdio.h>

enum {
    BANDS = 8,
    BAND_SIZE = 20000,
    FRAMES = 5,
    SERIES_TERMS = 4000000
};

struct frame {
    double brightness;
    double energies[BANDS];
    double gain;
    double result;
};

static int bands[BANDS] = {0, 1, 2, 3, 4, 5, 6, 7};

static int samples_in(int band)
{
    return BAND_SIZE * (1 + band % 2);
}

/* The mean of 2 sin^2 over a period is 1, so this finds the frame's brightness. */
static int measure_band(void *arg)
{
    struct frame *frame = jb_run_arg();
    int band = *(const int *)arg;
    int samples = samples_in(band);
    double sum = 0;
    for (int k = 0; k < samples; k++)
        sum += 2 * pow(sin(2 * acos(-1) * k / samples), 2);
    frame->energies[band] = frame->brightness * sum / samples;
    return 0;
}

/* Far longer than a band, which nothing tells the planner. The series sums to nearly 1. */
static int find_gain(void *unused)
{
    (void)unused;
    struct frame *frame = jb_run_arg();
    double sum = 0;
    for (int k = SERIES_TERMS; k > 0; k--)
        sum += 1 / (k * (k + 1.0));
    frame->gain = sum;
    return 0;
}

static int combine(void *unused)
{
    (void)unused;
    struct frame *frame = jb_run_arg();
    for (int band = 0; band < BANDS; band++)
        frame->result += frame->gain * frame->energies[band] / BANDS;
    return fabs(frame->result / frame->brightness - 1) < 1e-5
               ? 0
               : jb_task_fail(1, "the frame's brightness came out wrong");
}

static int build(jb_graph *graph)
{
    static const struct frame shape; /* its addresses stand for the parts of every frame */
    jb_access inputs[BANDS + 1] = {[BANDS] = {&shape.gain, JB_READ}};
    int status = 0;
    for (int band = 0; status == 0 && band < BANDS; band++) {
        inputs[band] = (jb_access){&shape.energies[band], JB_READ};
        status = jb_graph_add_task(graph, NULL,
                                   &JB_TASK(.kind = "frames/band", .run = measure_band,
                                            .arg = &bands[band], .size = samples_in(band),
                                            JB_ACCESSES({&shape.energies[band], JB_WRITE})));
    }
    return status ||
           jb_graph_add_task(graph, NULL,
                             &JB_TASK(.kind = "frames/gain", .run = find_gain,
                                      JB_ACCESSES({&shape.gain, JB_WRITE}))) ||
           jb_graph_add_task(graph, NULL,
                             &JB_TASK(.kind = "frames/combine", .run = combine, .accesses = inputs,
                                      .access_count = BANDS + 1));
}

/* Starts all frames at once; they run in order, while this thread is free. */
static int plan_and_process(jb_runtime *runtime, const jb_graph *graph, const char *title)
{
    struct frame frames[FRAMES];
    jb_job *jobs[FRAMES] = {0};
    jb_plan *plan;
    int status = jb_plan_new(&plan, graph, jb_runtime_machine(runtime), NULL);
    for (int k = 0; status == 0 && k < FRAMES; k++) {
        frames[k] = (struct frame){.brightness = k + 1};
        status = jb_run_start(&jobs[k], runtime, plan, &JB_RUN(.arg = &frames[k]));
    }
    double best = INFINITY;
    for (int k = 0; k < FRAMES; k++) {
        jb_report *report = NULL;
        if (status == 0)
            status = jb_job_wait(jobs[k], &report);
        best = fmin(best, jb_report_seconds(report));
        jb_report_free(report);
        jb_job_free(jobs[k]);
    }
    if (status == 0)
        printf("%s plan: %.2f ms a frame modelled, %.2f ms measured at best\n  %s\n", title,
               1e3 * jb_plan_seconds(plan), 1e3 * best, jb_plan_note(plan, 0));
    jb_plan_free(plan);
    return status;
}

static int print_cost(const char *kind, const jb_estimate *estimate, void *unused)
{
    (void)unused;
    printf("%-16s size %-6g %.3f ms\n", kind, estimate->size, 1e3 * estimate->seconds);
    return 0;
}

int main(void)
{
    jb_runtime *runtime = NULL;
    jb_graph *graph = NULL;
    /* Without "none", the next process would start from what this one has learned. */
    bool failed = jb_runtime_new(&runtime, &JB_RUNTIME(.costs = "none")) || jb_graph_new(&graph) ||
                  build(graph) || plan_and_process(runtime, graph, "First") ||
                  plan_and_process(runtime, graph, "Second") ||
                  jb_costs_each(jb_runtime_costs(runtime), print_cost, NULL);
    if (failed)
        fprintf(stderr, "%s\n", jb_last_error());
    jb_graph_free(graph);
    jb_runtime_free(runtime);
    return failed;
}
