#include "solver/planner/tune.h"

enum {
    NARROWING_STEPS = 12,
    DWELLS = 4
};

/* Tried in turn, up or down from 1, until the limit is crossed. The last reaches every end. */
static const double haste_ladder[] = {1.005, 1.03, 1.15, 1.6, 4, 1e3};
static const double switches_per_least_dwell = 4;
static const double dwell_step = 6;

struct search {
    const struct jb_problem *problem;
    struct jb_target target;
    struct jb_rehearsal rehearsal;
    struct jb_tuning best;
    struct jb_outcome outcome;
    double until; /* the value of effort->spent after which no further family is begun */
};

struct probe {
    double log_haste;
    double excess; /* relative, over the limit; at most 0 if it is met */
};

static struct probe try_haste(struct search *search, struct jb_tuning tuning, double log_haste)
{
    tuning.haste = exp(log_haste);
    struct jb_outcome outcome = jb_rehearse(&search->rehearsal, tuning);
    search->problem->effort->spent += search->rehearsal.steps;
    if (jb_target_prefers(search->target, outcome, search->outcome) || search->best.haste == 0) {
        search->best = tuning;
        search->outcome = outcome;
    }
    double excess = jb_target_use(search->target, outcome) / search->target.limit - 1;
    return (struct probe){log_haste,
                          jb_target_met(search->target, outcome) ? jb_min(0, excess) : excess};
}

/* False position, with the Illinois halving. Switches make the curve rough, so it is cut short. */
static void narrow(struct search *search, struct jb_tuning tuning, struct probe a, struct probe b)
{
    for (int step = 0; step < NARROWING_STEPS; step++) {
        double share = jb_clamp(a.excess / (a.excess - b.excess), 0.05, 0.95);
        struct probe next =
            try_haste(search, tuning, a.log_haste + share * (b.log_haste - a.log_haste));
        if (next.excess < 0 && next.excess > -search->problem->gap / 10)
            return;
        if ((next.excess > 0) == (b.excess > 0))
            a.excess /= 2;
        else
            a = b;
        b = next;
    }
}

static void try_family(struct search *search, struct jb_tuning tuning)
{
    struct probe near = try_haste(search, tuning, 0);
    double direction = (near.excess > 0) == search->target.is_deadline ? 1 : -1;
    for (size_t k = 0; k < JB_COUNT(haste_ladder); k++) {
        struct probe far = try_haste(search, tuning, direction * log(haste_ladder[k]));
        if ((far.excess > 0) != (near.excess > 0)) {
            narrow(search, tuning, near, far);
            return;
        }
        /* Under a deadline that is met, slower can cost more: late tasks then need top speed. */
        if (far.excess <= 0 && k > 1 && search->best.haste != exp(far.log_haste) &&
            search->target.is_deadline && tuning.rule != JB_CLOCK_COMMON)
            return;
        near = far;
    }
}

static bool goes_on(const struct search *search)
{
    struct jb_effort *effort = search->problem->effort;
    return !jb_target_met(search->target, search->outcome) ||
           (effort->spent < search->until && !jb_effort_stopped(effort));
}

static bool has_own_curves(const struct jb_curves *curves)
{
    for (uint32_t s = 0; s < curves->shape_count; s++)
        if (curves->shapes[s].own)
            return true;
    return false;
}

static void try_rules(struct search *search, double dwell, bool is_first)
{
    const struct jb_rehearsal *rehearsal = &search->rehearsal;
    const struct jb_clock *last = &rehearsal->clocks[rehearsal->clock_count - 1];
    bool is_shared = last->seats + last->seat_count > rehearsal->seats + rehearsal->clock_count;
    int rules = is_shared ? JB_CLOCK_COMMON : 1;
    int kinds = is_shared && has_own_curves(&search->problem->curves) ? 2 : 1;
    for (int k = 0; k < rules * kinds && ((is_first && k == 0) || goes_on(search)); k++)
        try_family(search,
                   (struct jb_tuning){.rule = (enum jb_clock_rule)(k % rules),
                                      .indulges_curves = k >= rules,
                                      .deadline = search->target.is_deadline ? search->target.limit
                                                                             : JB_INFINITY,
                                      .dwell = dwell});
}

static void try_families(struct search *search, double makespan)
{
    const struct jb_problem *problem = search->problem;
    double dwell = switches_per_least_dwell * problem->machine->switch_seconds;
    /* A shared clock would otherwise cut each task at every event of its neighbours. */
    if (problem->machine->domains) {
        double work = 0;
        for (jb_task j = 0; j < problem->dag->task_count; j++)
            work += search->rehearsal.script.durations[j];
        dwell = jb_max(dwell, work / problem->dag->task_count / 16);
    }
    try_family(search, (struct jb_tuning){
                           .rule = JB_CLOCK_COMMON, .deadline = JB_INFINITY, .dwell = makespan});
    for (int k = 0; k < DWELLS && dwell < makespan; k++) {
        try_rules(search, dwell, k == 0);
        dwell *= dwell_step;
    }
}

/* A budget that covers full speed asks for the least energy at that makespan. */
static void try_full_speed(struct search *search)
{
    struct jb_tuning flat = {.rule = JB_CLOCK_COMMON, .haste = 1e9, .deadline = JB_INFINITY};
    if (!search->problem->curves.has_top_speed)
        return;
    struct jb_outcome outcome = jb_rehearse(&search->rehearsal, flat);
    search->best = flat;
    search->outcome = outcome;
    if (!search->target.is_deadline &&
        outcome.energy <= search->target.stated_limit * (1 + jb_rounding))
        search->target =
            (struct jb_target){true, outcome.makespan, outcome.makespan, search->target.idle_watts};
}

static int tune_order(struct jb_draft *draft, const struct jb_problem *problem,
                      struct jb_target target, double steps)
{
    struct search search = {problem, target, .outcome = {JB_INFINITY, JB_INFINITY},
                            .until = problem->effort->spent + steps};
    jb_draft_measure(draft, problem);
    int status = jb_rehearsal_init(&search.rehearsal, jb_script_of(draft, problem));
    if (status == 0) {
        try_full_speed(&search);
        try_families(&search, draft->outcome.makespan);
        draft->tuning = search.best;
        draft->outcome = search.outcome;
    }
    jb_arena_free(&search.rehearsal.arena);
    return status;
}

int jb_tune(struct jb_draft *draft, const struct jb_draft *top, const struct jb_problem *problem,
            struct jb_target target)
{
    double steps = problem->effort->search_steps;
    int status = tune_order(draft, problem, target, steps);
    if (status || !top || !problem->curves.has_top_speed || jb_target_is_fastest(target) ||
        jb_effort_stopped(problem->effort))
        return status;

    /* Where the clocks leave all tasks about one speed, the order for full speed fits best. */
    struct jb_draft rival;
    status = jb_draft_init(&rival, problem);
    if (status == 0) {
        jb_draft_copy(&rival, top, problem);
        status = jb_draft_retime(&rival, problem, target, JB_QUICKLY);
    }
    if (status == 0)
        status = tune_order(&rival, problem, target, steps / 2);
    if (status == 0 && jb_target_prefers(target, rival.outcome, draft->outcome))
        jb_draft_swap(draft, &rival);
    jb_draft_free(&rival);
    return status;
}
