/* How wrong the estimates have been: true work is taken to be log-normal about a common factor. */
#ifndef JB_RUNTIME_CONTROL_ERRORS_H
#define JB_RUNTIME_CONTROL_ERRORS_H

/* Sums over steps, each weighted by its estimate. Starts as {0}. */
struct jb_error_sums {
    double weight;
    double squared_weight;
    double work;
    double log_ratio;
    double squared_log_ratio;
};

struct jb_errors {
    double factor; /* the mean of true work / estimate */
    double sigma;  /* of its logarithm */
    double doubt;  /* the relative standard error of `factor` */
};

void jb_error_sums_add(struct jb_error_sums *sums, double estimate, double work);

/* Lets the past count for less, so that a change such as throttling is followed. */
void jb_error_sums_fade(struct jb_error_sums *sums, double share_kept);

/* `typical` is a step's usual estimate; a few such steps' worth of doubt is assumed. */
struct jb_errors jb_errors_of(const struct jb_error_sums *sums, double typical);

/* The expected work that a step has left, given that `done` did not finish it. */
double jb_errors_work_left(const struct jb_errors *errors, double estimate, double done);

#endif
