#include <joulebound/base.h>

#define TEXT(number) #number
#define VERSION(major, minor, patch) TEXT(major) "." TEXT(minor) "." TEXT(patch)

const char *jb_version(void)
{
    return VERSION(JB_VERSION_MAJOR, JB_VERSION_MINOR, JB_VERSION_PATCH);
}
