#include "solver/planner/relaxation.h"

#include "solver/base/error.h"
#include "solver/program/solve.h"

#include <stdlib.h>

/* The schedule is held to the deadline later; here a little room gives the solver an interior. */
static const double room_per_gap = 0.1;

int jb_relax(struct jb_relaxation *relaxation, const struct jb_problem *problem,
             struct jb_precedence_options options, struct jb_target target,
             const struct jb_draft *known)
{
    *relaxation = (struct jb_relaxation){0};
    options.dag = problem->dag;
    options.cores = problem->cores;
    options.team = problem->team;
    options.shortest = problem->curves.shortest;
    int status = jb_precedence_init(&relaxation->precedence, options);
    if (status)
        return status;

    struct jb_program *program = &relaxation->precedence.program;
    double *hint = NULL;
    if (known) {
        hint = malloc(((size_t)program->task_count + program->extra_count + 1) * sizeof *hint);
        if (!hint)
            return jb_out_of_memory();
        jb_precedence_point_of(&relaxation->precedence, known->durations, known->finish, hint);
    }
    if (target.is_deadline && program->extra_count + options.span_count > 0)
        target.limit *= 1 + room_per_gap * problem->gap;
    status =
        jb_program_solve(&relaxation->solution, program, &problem->curves,
                         (struct jb_solve_options){target, problem->gap, hint, problem->effort});
    relaxation->is_feasible = relaxation->solution.target.is_deadline == target.is_deadline;
    free(hint);
    return status;
}

void jb_relaxation_free(struct jb_relaxation *relaxation)
{
    jb_incumbent_free(&relaxation->solution);
    jb_precedence_free(&relaxation->precedence);
}
