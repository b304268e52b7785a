#include "tests/threads/census.h"

#include "tests/support/testing.h"

#include <glob.h>
#include <stdio.h>
#include <unistd.h>

int count_helpers(void)
{
    glob_t found;
    assert_int_equal(glob("/proc/self/task/*/comm", 0, NULL, &found), 0);
    int count = 0;
    for (size_t k = 0; k < found.gl_pathc; k++) {
        char name[32];
        FILE *file = fopen(found.gl_pathv[k], "r");
        if (!file)
            continue;
        count += fgets(name, sizeof name, file) && strcmp(name, "jb-helper\n") == 0;
        fclose(file);
    }
    globfree(&found);
    return count;
}

void await_no_helpers(void)
{
    for (int tries = 0; count_helpers() > 0; tries++) {
        require(tries < 10000, "a helper is left behind");
        usleep(1000);
    }
}
