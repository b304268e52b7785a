/* The temporary files of writers that are killed, and of those that live. */
#include "formats/output.h"
#include "solver/base/memory.h"
#include "tests/costs/scratch.h"
#include "tests/support/testing.h"

#include <glob.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

static size_t count_temporary_files(void)
{
    glob_t found = {0};
    glob(".joulebound-*.tmp", 0, NULL, &found);
    size_t count = found.gl_pathc;
    globfree(&found);
    return count;
}

static void save(const char *path)
{
    struct jb_output output;
    assert_ok(jb_output_open(&output, path));
    assert_ok(jb_output_close(&output, 0));
}

static void kill_a_writer(void)
{
    pid_t child = fork();
    if (child == 0) {
        struct jb_output output;
        jb_output_open(&output, "killed");
        raise(SIGKILL);
    }
    assert_int_equal(waitpid(child, NULL, 0), child);
}

static void test_a_save_removes_the_files_of_killed_writers_only(void **state)
{
    (void)state;
    struct jb_output live[3];
    for (size_t k = 0; k < JB_COUNT(live); k++)
        assert_ok(jb_output_open(&live[k], "live"));
    kill_a_writer();
    assert_int_equal(count_temporary_files(), 4);
    assert_ok(jb_output_close(&live[0], 0));
    assert_ok(jb_output_close(&live[2], 0));
    save("other");
    assert_int_equal(count_temporary_files(), 1);
    assert_ok(jb_output_close(&live[1], 0));
    assert_int_equal(count_temporary_files(), 0);
}

static void test_a_writer_whose_file_was_deleted_takes_no_other(void **state)
{
    (void)state;
    struct jb_output first;
    struct jb_output second;
    assert_ok(jb_output_open(&first, "first"));
    assert_int_equal(unlink(first.temporary.path), 0);
    assert_ok(jb_output_open(&second, "second"));
    assert_fails(jb_output_close(&first, 0), JB_ERROR_FILE, "first");
    assert_ok(jb_output_close(&second, 0));
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, scratch_enter, scratch_leave)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(test_a_save_removes_the_files_of_killed_writers_only),
        TEST(test_a_writer_whose_file_was_deleted_takes_no_other),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
