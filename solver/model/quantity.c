#include "solver/model/quantity.h"

#include "solver/base/error.h"

#include <math.h>

static const double smallest_quantity = 1e-30;
static const double largest_quantity = 1e30;
static const double largest_alpha = 10;

int jb_check_nonzero_quantity(const char *key, double value)
{
    if (!isfinite(value))
        return jb_fail(JB_ERROR_INVALID, "%s must be finite, not %g", key, value);
    if (value < 0)
        return jb_fail(JB_ERROR_INVALID, "%s must not be negative, but is %g", key, value);
    if (value > largest_quantity || (value > 0 && value < smallest_quantity))
        return jb_fail(JB_ERROR_INVALID, "%s is %g; a value other than 0 must be from %g to %g",
                       key, value, smallest_quantity, largest_quantity);
    return 0;
}

int jb_check_nonzero_share(const char *key, double value)
{
    if (!(value >= 0 && value <= 1))
        return jb_fail(JB_ERROR_INVALID, "%s must be from 0 to 1, not %g", key, value);
    return jb_check_quantity(key, value);
}

int jb_check_alpha(double alpha)
{
    if (!(alpha > 1 && alpha <= largest_alpha))
        return jb_fail(JB_ERROR_INVALID, "alpha must be above 1 and at most %g, not %g",
                       largest_alpha, alpha);
    return 0;
}
