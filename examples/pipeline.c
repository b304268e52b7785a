/*
 * Cleans up a burst of noisy photographs. Stages that wait for memory lose little time on a slow
 * clock, so the planner slows them most and spends the energy on the stage that computes.
 */
#include "common.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    FRAMES = 6,
    WIDTH = 1920,
    HEIGHT = 1080,
    PIXELS = WIDTH * HEIGHT
};

enum stage {
    LEVEL,
    DENOISE,
    STACK,
    STAGES
};

struct frame {
    float *raw;
    float *images[STAGES]; /* what each stage made */
    const struct frame *previous;
    int number;
};

static const float black_level = 0.1F;
static const float gain = 2;

/* Takes off the sensor's black level. */
static int level(void *arg)
{
    const struct frame *frame = arg;
    for (size_t p = 0; p < PIXELS; p++)
        frame->images[LEVEL][p] = gain * (frame->raw[p] - black_level);
    return 0;
}

static float smooth_pixel(const float *centre)
{
    float sum = 0;
    float weights = 0;
    for (int dy = -1; dy <= 1; dy++) {
        for (int dx = -1; dx <= 1; dx++) {
            float value = centre[dy * WIDTH + dx];
            float weight = 1 / (1 + 20 * (value - *centre) * (value - *centre));
            sum += weight * value;
            weights += weight;
        }
    }
    return sum / weights;
}

/* A bilateral filter: averages each pixel with the neighbours that resemble it. */
static int denoise(void *arg)
{
    const struct frame *frame = arg;
    for (size_t y = 0; y < HEIGHT; y++) {
        for (size_t x = 0; x < WIDTH; x++) {
            const float *pixel = &frame->images[LEVEL][y * WIDTH + x];
            bool is_inside = x > 0 && y > 0 && x + 1 < WIDTH && y + 1 < HEIGHT;
            frame->images[DENOISE][y * WIDTH + x] = is_inside ? smooth_pixel(pixel) : *pixel;
        }
    }
    return 0;
}

/* Keeps the mean of the frames so far. */
static int stack(void *arg)
{
    const struct frame *frame = arg;
    const float *latest = frame->images[DENOISE];
    const float *mean = frame->previous ? frame->previous->images[STACK] : latest;
    float share = 1 / (float)(frame->number + 1);
    for (size_t p = 0; p < PIXELS; p++)
        frame->images[STACK][p] = mean[p] + share * (latest[p] - mean[p]);
    return 0;
}

/* The memory-bound shares are estimates. */
static const struct {
    const char *kind;
    jb_task_fn run;
    double memory_bound;
} stages[STAGES] = {{"pipeline/level", level, 0.7},
                    {"pipeline/denoise", denoise, 0},
                    {"pipeline/stack", stack, 0.8}};

/* A chequerboard. */
static float scene(size_t pixel)
{
    return (pixel % WIDTH / 120 + pixel / WIDTH / 120) % 2 ? 0.8F : 0.2F;
}

static void shoot(struct frame frames[FRAMES])
{
    uint32_t random = 1;
    for (int n = 0; n < FRAMES; n++) {
        frames[n] = (struct frame){.raw = allocate(PIXELS, sizeof(float)),
                                   .previous = n > 0 ? &frames[n - 1] : NULL,
                                   .number = n};
        for (enum stage stage = 0; stage < STAGES; stage++)
            frames[n].images[stage] = allocate(PIXELS, sizeof(float));
        for (size_t p = 0; p < PIXELS; p++) {
            random = random * 1664525 + 1013904223;
            float noise = 0.2F * ((float)(random >> 8) / (1 << 24) - 0.5F);
            frames[n].raw[p] = black_level + (scene(p) + noise) / gain;
        }
    }
}

static void wipe(struct frame frames[FRAMES])
{
    for (int n = 0; n < FRAMES; n++)
        for (enum stage stage = 0; stage < STAGES; stage++)
            memset(frames[n].images[stage], 0, PIXELS * sizeof(float));
}

/* Does the whole job on one thread, which gives the stages' costs and the result to expect. */
static void run_in_order(struct frame frames[FRAMES], double seconds[STAGES])
{
    wipe(frames);
    for (int n = 0; n < FRAMES; n++) {
        for (enum stage stage = 0; stage < STAGES; stage++) {
            double start = now();
            stages[stage].run(&frames[n]);
            seconds[stage] += (now() - start) / FRAMES;
        }
    }
}

static jb_graph *build_graph(struct frame frames[FRAMES], const double seconds[STAGES])
{
    jb_graph *graph;
    must(jb_graph_new(&graph));
    for (int n = 0; n < FRAMES; n++) {
        for (enum stage stage = 0; stage < STAGES; stage++) {
            jb_task task;
            must(jb_graph_add_task(graph, &task,
                                   &JB_TASK(.kind = stages[stage].kind, .run = stages[stage].run,
                                            .arg = &frames[n], .seconds = seconds[stage],
                                            .memory_bound = stages[stage].memory_bound)));
            if (stage > 0)
                must(jb_graph_add_edge(graph, task - 1, task, 0));
            if (stage == STACK && n > 0)
                must(jb_graph_add_edge(graph, task - STAGES, task, 0));
        }
    }
    return graph;
}

static bool same_image(const float *a, const float *b)
{
    size_t p = 0;
    while (p < PIXELS && a[p] == b[p])
        p++;
    return p == PIXELS;
}

static double noise_of(const float *image)
{
    double sum = 0;
    for (size_t p = 0; p < PIXELS; p++)
        sum += pow((double)(image[p] - scene(p)), 2);
    return sqrt(sum / PIXELS);
}

int main(void)
{
    jb_runtime *runtime = open_runtime();
    struct frame frames[FRAMES];
    double seconds[STAGES] = {0};
    shoot(frames);
    run_in_order(frames, seconds);
    for (enum stage stage = 0; stage < STAGES; stage++) {
        if (!states_costs(runtime))
            must(jb_costs_observe(jb_runtime_costs(runtime), stages[stage].kind, 0, 1,
                                  seconds[stage]));
        seconds[stage] *= states_costs(runtime) ? headroom : 0;
    }
    const float *result = frames[FRAMES - 1].images[STACK];
    float *expected = memcpy(allocate(PIXELS, sizeof(float)), result, PIXELS * sizeof(float));
    double noise_before = noise_of(frames[0].images[LEVEL]);
    double noise_after = noise_of(expected);
    printf("%d frames of %d x %d pixels; the noise falls from %.3f to %.3f.\n", FRAMES, WIDTH,
           HEIGHT, noise_before, noise_after);

    static const double shares[] = {1, 0.7, 0.4};
    bool all_right = noise_after < noise_before / 2;
    jb_graph *graph = build_graph(frames, seconds);
    jb_report *report = NULL;
    print_heading("image");
    for (size_t k = 0; k < sizeof shares / sizeof *shares; k++) {
        jb_report_free(report);
        wipe(frames);
        report = run_with_share(runtime, graph, shares[k]);
        bool is_right = same_image(result, expected);
        print_run(report, shares[k], is_right ? "verified" : "WRONG");
        all_right = all_right && is_right;
    }
    print_notes(report);

    jb_report_free(report);
    jb_graph_free(graph);
    jb_runtime_free(runtime);
    free(expected);
    for (int n = 0; n < FRAMES; n++) {
        free(frames[n].raw);
        for (enum stage stage = 0; stage < STAGES; stage++)
            free(frames[n].images[stage]);
    }
    return all_right ? EXIT_SUCCESS : EXIT_FAILURE;
}
