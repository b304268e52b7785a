#include "solver/base/options.h"

#include "solver/base/error.h"

#include <string.h>

enum {
    LARGEST_PLAUSIBLE_SIZE = 4096
};

int jb_options_read(void *known, size_t known_size, const void *given, const char *macro)
{
    size_t size = 0;
    if (given)
        memcpy(&size, given, sizeof size);
    /* The usual case. Below, where the size has a bound, GCC copies with a slow `rep movs`. */
    if (given && size == known_size) {
        memcpy(known, given, known_size);
        return 0;
    }
    if (size < known_size)
        memset(known, 0, known_size);
    if (!given)
        return 0;
    if (size < sizeof size || size > LARGEST_PLAUSIBLE_SIZE || size % sizeof size != 0)
        return jb_fail(JB_ERROR_INVALID, "options have a struct_size of %zu; make them with %s()",
                       size, macro);
    const unsigned char *bytes = given;
    for (size_t i = known_size; i < size; i++)
        if (bytes[i] != 0)
            return jb_fail(JB_ERROR_INVALID, "%s() sets a field that is newer than library %s",
                           macro, jb_version());
    memcpy(known, given, size < known_size ? size : known_size);
    return 0;
}
