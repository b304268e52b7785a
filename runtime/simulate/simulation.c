#include "runtime/simulate/simulation.h"

#include "runtime/control/controller.h"

struct core {
    struct jb_course course; /* its step is JB_NO_STEP while it has none */
    bool has_begun;          /* or it still waits for its inputs' delays */
    double booked_until;
    double work_left;
};

struct simulation {
    const struct jb_program *program;
    const struct jb_truth *truth;
    const jb_simulation_options *options;
    jb_report *report;
    struct jb_controller controller;
    struct jb_backlog backlog;
    struct core *cores;
    uint32_t *positions;   /* by lane, until rebalancing begins */
    uint32_t *unmet;       /* by step, likewise */
    struct jb_heap events; /* each busy core's next start or finish */
    double now;
    double joules;
    bool is_on_time; /* every step so far ended as planned */
    bool is_rebalancing;
    bool is_stopping;
};

static void book(struct simulation *simulation, struct core *core)
{
    while (core->has_begun && core->booked_until < simulation->now) {
        struct jb_leg leg = jb_truth_leg(simulation->truth, &core->course, core->booked_until);
        double seconds = jb_min(leg.until, simulation->now) - core->booked_until;
        core->work_left -= leg.use.rate * seconds;
        core->booked_until = jb_min(leg.until, simulation->now);
        simulation->joules += leg.use.watts * seconds;
        simulation->report->true_charges[core->course.step].joules += leg.use.watts * seconds;
    }
}

static void expect_event(struct simulation *simulation, const struct core *core)
{
    double time = core->has_begun ? core->booked_until : core->course.start;
    for (double work = core->has_begun ? core->work_left : 0; work > 0;) {
        struct jb_leg leg = jb_truth_leg(simulation->truth, &core->course, time);
        double end = leg.use.rate > 0 ? time + work / leg.use.rate : JB_INFINITY;
        work = end <= leg.until ? 0 : work - leg.use.rate * (leg.until - time);
        time = jb_min(end, leg.until);
    }
    jb_heap_push(&simulation->events, time, core->course.lane);
}

static double ready_time(const struct simulation *simulation, struct jb_assignment at)
{
    const struct jb_program *program = simulation->program;
    const jb_report *report = simulation->report;
    const struct jb_stay *stay = &program->stays[at.step];
    double time = simulation->now;
    if (simulation->is_on_time)
        time = jb_max(time, report->start + program->plan->segments[stay->first_segment].start);
    if (!jb_stay_is_first(program->plan, stay))
        return time;
    JB_EACH_PREDECESSOR (arc, &program->plan->graph->dag, stay->task) {
        uint32_t before = jb_program_last_step(program, arc->task);
        if (jb_lane_taken(program, report->moves, before) != at.lane)
            time = jb_max(time, report->spans[before].end + simulation->truth->delays[arc->edge]);
    }
    return time;
}

static void assign(struct simulation *simulation, struct jb_assignment at)
{
    struct core *core = &simulation->cores[at.lane];
    core->course.step = at.step;
    core->course.start = ready_time(simulation, at);
    core->has_begun = false;
    simulation->backlog.states[at.step] = JB_STEP_TAKEN;
    expect_event(simulation, core);
}

static void seek_work(struct simulation *simulation, uint32_t lane)
{
    struct jb_assignment at = {lane, simulation->positions[lane]};
    if (simulation->is_stopping || simulation->cores[lane].course.step != JB_NO_STEP)
        return;
    if (!simulation->is_rebalancing) {
        if (at.step < simulation->program->first_step[lane + 1] && simulation->unmet[at.step] == 0)
            assign(simulation, at);
        return;
    }
    at.step = jb_backlog_take(&simulation->backlog, lane);
    if (at.step != JB_NO_STEP)
        assign(simulation, at);
    while (jb_backlog_match(&simulation->backlog, &at))
        assign(simulation, at);
}

static void begin(struct simulation *simulation, struct core *core)
{
    uint32_t step = core->course.step;
    if (simulation->is_stopping) {
        core->course.step = JB_NO_STEP;
        return;
    }
    core->has_begun = true;
    core->booked_until = simulation->now;
    core->work_left = jb_truth_work(simulation->truth, step);
    double joules = jb_truth_instant_joules(simulation->truth, step);
    double top_watts = jb_truth_top_watts(simulation->truth, step);
    simulation->report->true_charges[step] =
        (struct jb_charge){joules, core->work_left, joules + top_watts * core->work_left};
    simulation->joules += joules;
    simulation->report->moves[step] = core->course.lane + 1;
    jb_controller_note_start(&simulation->controller, core->course.lane, step, simulation->now);
    expect_event(simulation, core);
}

static void finish(struct simulation *simulation, struct core *core)
{
    const struct jb_program *program = simulation->program;
    uint32_t step = core->course.step;
    uint32_t lane = core->course.lane;
    struct jb_ledger *ledger = &simulation->controller.ledger;
    book(simulation, core);
    simulation->report->spans[step] = (struct jb_span){core->course.start, simulation->now};
    jb_ledger_finish(ledger, lane, simulation->now, true);
    simulation->is_on_time &= fabs(ledger->lateness) <= 1e-6 * program->plan->makespan;
    core->course.step = JB_NO_STEP;
    if (simulation->is_rebalancing) {
        jb_backlog_finish(&simulation->backlog, step);
    } else {
        simulation->backlog.states[step] = JB_STEP_DONE;
        simulation->positions[lane]++;
        JB_EACH_SUCCESSOR (arc, &program->outline->dag, step)
            if (--simulation->unmet[arc->task] == 0)
                seek_work(simulation, program->stays[arc->task].lane);
    }
    seek_work(simulation, lane);
}

static void seek_work_for_all(struct simulation *simulation)
{
    for (uint32_t lane = 0; lane < simulation->program->lane_count; lane++)
        seek_work(simulation, lane);
}

/* The controller gets the clock and the meter, and nothing else. */
static int consult_controller(struct simulation *simulation)
{
    const struct jb_program *program = simulation->program;
    double seconds = simulation->now - simulation->report->start;
    if (!simulation->is_rebalancing && !simulation->options->no_rebalancing &&
        jb_lanes_are_adrift(program, simulation->positions, seconds)) {
        simulation->is_rebalancing = true;
        jb_backlog_open(&simulation->backlog);
        seek_work_for_all(simulation);
    }
    for (uint32_t lane = 0; lane < program->lane_count; lane++)
        if (simulation->cores[lane].course.step != JB_NO_STEP)
            book(simulation, &simulation->cores[lane]);
    double joules = jb_plan_relative_goal(program->plan) > 0
                        ? (double)NAN
                        : simulation->joules + simulation->truth->machine->idle_watts * seconds;
    int status = jb_controller_act(
        &simulation->controller, (struct jb_reading){.time = simulation->now,
                                                     .joules = joules,
                                                     .is_rebalancing = simulation->is_rebalancing});
    simulation->is_on_time &= !simulation->controller.is_steering && !simulation->is_rebalancing;
    simulation->is_stopping |=
        simulation->options->on_miss == JB_ON_MISS_STOP && simulation->controller.will_miss;
    simulation->events.count = 0;
    for (uint32_t lane = 0; lane < program->lane_count; lane++)
        if (simulation->cores[lane].course.step != JB_NO_STEP)
            expect_event(simulation, &simulation->cores[lane]);
    return status;
}

static int play(struct simulation *simulation)
{
    double *next_look = &simulation->controller.next_time;
    *next_look = jb_control_first_seconds(simulation->program);
    bool is_steered =
        !simulation->options->open_loop && jb_control_steers_from_start(simulation->program);
    int status = is_steered ? consult_controller(simulation) : 0;
    seek_work_for_all(simulation);
    while (status == 0 && simulation->events.count > 0) {
        if (*next_look < simulation->events.entries[0].key) {
            simulation->now = *next_look;
            status = consult_controller(simulation);
            continue;
        }
        struct jb_keyed event = jb_heap_pop(&simulation->events);
        struct core *core = &simulation->cores[event.item];
        simulation->now = event.key;
        if (core->has_begun)
            finish(simulation, core);
        else
            begin(simulation, core);
    }
    return status == 0 && simulation->is_stopping ? JB_ERROR_MISSED : status;
}

int jb_simulation_run(jb_report *report, const struct jb_truth *truth,
                      const jb_simulation_options *options)
{
    const struct jb_program *program = report->program;
    const struct jb_dag *dag = &program->outline->dag;
    struct jb_arena arena = {0};
    struct simulation simulation = {
        .program = program,
        .truth = truth,
        .options = options,
        .report = report,
        .cores = JB_ARRAY(&arena, struct core, program->lane_count),
        .positions =
            jb_arena_copy(&arena, program->first_step, program->lane_count + 1, sizeof(uint32_t)),
        .unmet = JB_ARRAY(&arena, uint32_t, program->step_count),
        .events.entries = JB_ARRAY(&arena, struct jb_keyed, program->lane_count),
        .now = report->start,
        .is_on_time = true,
    };
    jb_backlog_init(&simulation.backlog, &arena, program->outline);
    int status = arena.failed ? jb_out_of_memory() : 0;
    if (status == 0)
        status = jb_controller_init(
            &simulation.controller, report->program,
            (struct jb_control_terms){.shifts = options->open_loop ? NULL : report->shifts,
                                      .is_simulated = true,
                                      .start = report->start});
    if (status == 0) {
        for (uint32_t lane = 0; lane < program->lane_count; lane++)
            simulation.cores[lane].course = (struct jb_course){
                .program = program, .shifts = report->shifts, .step = JB_NO_STEP, .lane = lane};
        for (uint32_t step = 0; step < program->step_count; step++)
            simulation.unmet[step] = dag->first_in[step + 1] - dag->first_in[step];
        status = play(&simulation);
    }
    report->was_steered = simulation.controller.is_steering;
    jb_controller_free(&simulation.controller);
    jb_arena_free(&arena);
    return status;
}
