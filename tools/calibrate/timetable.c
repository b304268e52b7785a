#include "tools/calibrate/timetable.h"

#include <math.h>

/* Intel lets power exceed its limit for a window that is 28 s in laptops, and 56 s in desktops. */
static const double usual_limit_window = 28;
static const double longest_warm_up = 120;

/* Without turbo only poor cooling slows a processor, so most of the time goes to the samples. */
static double warm_up_share(struct demands demands)
{
    return demands.has_turbo ? 0.55 : 0.2;
}

struct timetable make_timetable(struct demands demands, double seconds)
{
    double share = warm_up_share(demands), count = (double)demands.sample_count;
    double warm_up = fmin(share * seconds, longest_warm_up);
    double sample = (seconds - warm_up) / count;
    if (sample >= demands.shortest_sample)
        return (struct timetable){sample, warm_up, seconds};
    return (struct timetable){demands.shortest_sample, warm_up,
                              warm_up + count * demands.shortest_sample};
}

double seconds_to_settle(struct demands demands, struct timetable timetable)
{
    if (!demands.has_turbo || timetable.warm_up_seconds >= usual_limit_window)
        return 0;
    return ceil(usual_limit_window / warm_up_share(demands));
}

double seconds_for_meter(struct demands demands)
{
    double share = warm_up_share(demands);
    double sampling = (double)demands.sample_count * demands.shortest_sample;
    return ceil(fmin(sampling / (1 - share), sampling + longest_warm_up));
}
