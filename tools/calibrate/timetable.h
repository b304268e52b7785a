/* Divides the time of a calibration among its samples. Touches no hardware. */
#ifndef JB_TOOLS_CALIBRATE_TIMETABLE_H
#define JB_TOOLS_CALIBRATE_TIMETABLE_H

#include <stdbool.h>
#include <stddef.h>

struct demands {
    size_t sample_count;
    double shortest_sample; /* in seconds, for the meter's sake */
    bool has_turbo;
};

struct timetable {
    double sample_seconds;
    double warm_up_seconds; /* of full load, before the top level is measured as sustained */
    double seconds;         /* in all; more than was asked for if the meter needs it */
};

struct timetable make_timetable(struct demands demands, double seconds);

/* The whole seconds to ask for, so that the warm-up outlasts a usual power limit; 0 if it does. */
double seconds_to_settle(struct demands demands, struct timetable timetable);

/* The whole seconds to ask for, so that no sample has to be stretched for the meter. */
double seconds_for_meter(struct demands demands);

#endif
