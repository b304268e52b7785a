#include "tests/support/noise.h"

#include "solver/base/numeric.h"
#include "solver/curve/curves.h"
#include "solver/model/snapshot.h"

double log_normal(uint64_t *random, double sigma)
{
    double radius = sqrt(-2 * log(1 - jb_random_share(random)));
    return exp(sigma * radius * cos(2 * M_PI * jb_random_share(random)));
}

int perturb_graph(jb_graph **copy, const jb_graph *graph, double factor, double sigma,
                  uint64_t seed)
{
    int status = jb_graph_snapshot(copy, graph);
    for (jb_task j = 0; status == 0 && j < graph->task_count; j++) {
        struct jb_profile *profile = jb_graph_edit_profile(*copy, j);
        if (!profile)
            return JB_ERROR_MEMORY;
        profile->cost.seconds *= factor * log_normal(&seed, sigma);
    }
    return status;
}

int joules_between(double *joules, const jb_graph *graph, const jb_machine *machine,
                   double position)
{
    struct jb_curves curves;
    int status = jb_curves_init(&curves, graph, machine, 0);
    *joules = curves.least_joules + position * (curves.top_joules - curves.least_joules);
    jb_curves_free(&curves);
    return status;
}
