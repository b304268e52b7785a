#include "tools/report/dossier.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_TRACED_TASKS = 2000,
    MOST_TRACED_EDGES = 20000
};

static const double longest_trace_seconds = 5;

static bool is_embedded(const struct dossier *dossier, const struct sheet *sheet)
{
    const jb_plan *plan = sheet->plan;
    for (size_t k = 0; plan && !sheet_actual(sheet) && k < dossier->count; k++) {
        const struct sheet *run = &dossier->sheets[k];
        if (sheet_actual(run) && run->plan->makespan == plan->makespan &&
            run->plan->energy == plan->energy && run->plan->cores == plan->cores &&
            run->planned.bar_count == sheet->planned.bar_count)
            return true;
    }
    return false;
}

int dossier_load(struct dossier *dossier, char *const *paths, size_t count, jb_log_fn log)
{
    *dossier = (struct dossier){calloc(count, sizeof(struct sheet)), 0};
    int status = dossier->sheets ? 0 : jb_out_of_memory();
    for (; status == 0 && dossier->count < count; dossier->count++)
        status = sheet_load(&dossier->sheets[dossier->count], paths[dossier->count], log);
    for (size_t k = count; status == 0 && k-- > 0;) {
        struct sheet *sheet = &dossier->sheets[k];
        if (is_embedded(dossier, sheet)) {
            sheet_free(sheet);
            memmove(sheet, sheet + 1, (--dossier->count - k) * sizeof *sheet);
        }
    }
    return status;
}

void dossier_free(struct dossier *dossier)
{
    for (size_t k = 0; k < dossier->count; k++)
        sheet_free(&dossier->sheets[k]);
    free(dossier->sheets);
}

/* A frontier has no graph, so it is known by its cores and by what full speed costs. */
static bool belongs_on(const jb_plan *plan, const jb_frontier *frontier)
{
    const jb_plan *heading = frontier->heading;
    if (heading->cores != plan->cores)
        return false;
    if (isnan(heading->full_speed_energy) || isnan(plan->full_speed_energy))
        return isnan(heading->full_speed_energy) && isnan(plan->full_speed_energy);
    double idle = plan->machine->idle_watts;
    double own = plan->full_speed_energy - idle * plan->full_speed_makespan;
    double other = heading->full_speed_energy - idle * heading->full_speed_makespan;
    return fabs(own - other) <= 1e-6 * plan->full_speed_energy;
}

static const char *trace(struct sheet *sheet)
{
    const jb_plan *plan = sheet->plan;
    if (plan->graph->task_count > MOST_TRACED_TASKS || plan->graph->edges.count > MOST_TRACED_EDGES)
        return "the graph is too large to trace it in passing";
    if (plan->bound_assumes & JB_ASSUMES_MIN_DURATION)
        return "the plan does not record its --rho or --ratio";
    jb_goal goal = JB_GOAL(.fastest = true, .cores = plan->cores, .algorithm = plan->algorithm,
                           .effort = 0.25, .time_limit = longest_trace_seconds);
    return jb_frontier_new(&sheet->frontier, plan->graph, plan->machine, &goal, 0) ? jb_last_error()
                                                                                   : NULL;
}

void dossier_find_frontiers(struct dossier *dossier, bool may_trace)
{
    struct sheet *end = dossier->sheets + dossier->count;
    for (struct sheet *sheet = dossier->sheets; sheet < end; sheet++) {
        if (!sheet->plan || sheet->plan->graph->task_count == 0)
            continue;
        for (const struct sheet *other = dossier->sheets; other < end && !sheet->curve; other++)
            if (other->frontier && belongs_on(sheet->plan, other->frontier))
                sheet->curve = other;
        if (sheet->curve || !may_trace)
            continue;
        const char *obstacle = trace(sheet);
        if (obstacle)
            snprintf(sheet->why_no_frontier, sizeof sheet->why_no_frontier,
                     "no frontier is drawn: %s. To add one, run \"joulebound frontier GRAPH -o "
                     "frontier.json\" with this plan's machine and cores, and give that file too",
                     obstacle);
        else
            sheet->curve = sheet;
    }
}
