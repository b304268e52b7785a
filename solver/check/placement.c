#include "solver/check/placement.h"

#include <math.h>

int jb_check_cores(const jb_plan *plan)
{
    if (plan->cores < 1)
        return jb_fail(JB_ERROR_CHECK, "the plan has %d cores", plan->cores);
    if (plan->machine->cores > 0 && plan->cores > plan->machine->cores)
        return jb_fail(JB_ERROR_CHECK, "the plan is for %d cores, but the machine has %d",
                       plan->cores, plan->machine->cores);
    return 0;
}

int jb_check_segment(const jb_segment *segment, int cores)
{
    if (!isfinite(segment->start) || !isfinite(segment->end) || !isfinite(segment->speed) ||
        !isfinite(segment->mhz))
        return jb_fail(JB_ERROR_CHECK, "a segment has a number that is not finite");
    if (segment->core < 0 || segment->core >= cores)
        return jb_fail(JB_ERROR_CHECK, "it runs on core %d, but the cores are 0 to %d",
                       segment->core, cores - 1);
    if (segment->start < 0)
        return jb_fail(JB_ERROR_CHECK, "it starts at %.12g s, before time 0", segment->start);
    if (segment->end < segment->start)
        return jb_fail(JB_ERROR_CHECK, "a segment ends at %.12g s, before its start at %.12g s",
                       segment->end, segment->start);
    if (segment->speed <= 0 || segment->mhz < 0)
        return jb_fail(JB_ERROR_CHECK, "a segment has speed %g and %g mhz", segment->speed,
                       segment->mhz);
    return 0;
}

int jb_check_tie(uint32_t tie, const jb_segment *segments, size_t count)
{
    for (size_t k = 0; tie > 0 && k < count; k++)
        if ((uint32_t)segments[k].core != tie - 1)
            return jb_fail(JB_ERROR_CHECK, "it is tied to core %u, but runs on core %d", tie - 1,
                           segments[k].core);
    return 0;
}
