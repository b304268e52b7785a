/* Range checks for the numbers of the model. Each names the key and its value on failure. */
#ifndef JB_SOLVER_MODEL_QUANTITY_H
#define JB_SOLVER_MODEL_QUANTITY_H

int jb_check_nonzero_quantity(const char *key, double value);
int jb_check_nonzero_share(const char *key, double value);

/* 0, or positive and of a size at which sums and products cannot overflow or vanish. */
static inline int jb_check_quantity(const char *key, double value)
{
    return value == 0 ? 0 : jb_check_nonzero_quantity(key, value);
}

/* The same, and at most 1. */
static inline int jb_check_share(const char *key, double value)
{
    return value == 0 ? 0 : jb_check_nonzero_share(key, value);
}

/* The exponent of a power law. */
int jb_check_alpha(double alpha);

#endif
