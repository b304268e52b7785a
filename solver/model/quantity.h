/* Range checks for the numbers of the model. Each names the key and its value on failure. */
#ifndef JB_SOLVER_MODEL_QUANTITY_H
#define JB_SOLVER_MODEL_QUANTITY_H

/* 0, or positive and of a size at which sums and products cannot overflow or vanish. */
int jb_check_quantity(const char *key, double value);

/* The same, and at most 1. */
int jb_check_share(const char *key, double value);

/* The exponent of a power law. */
int jb_check_alpha(double alpha);

#endif
