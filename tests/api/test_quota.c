/* CPU quotas, on fake cgroup trees. */
#include "runtime/topology/quota.h"
#include "tests/costs/scratch.h"
#include "tests/support/testing.h"

#include <stdio.h>
#include <sys/stat.h>

static void put(const char *path, const char *text)
{
    for (const char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
        char folder[128];
        snprintf(folder, sizeof folder, "%.*s", (int)(slash - path), path);
        mkdir(folder, 0700);
    }
    FILE *file = fopen(path, "w");
    require(file && fputs(text, file) >= 0 && fclose(file) == 0, "cannot write %s", path);
}

static void test_version_2_takes_the_least_of_all_levels(void **state)
{
    (void)state;
    put("proc/self/cgroup", "0::/pod/a:b/app\n");
    put("proc/self/mountinfo", "1 0 8:1 / / rw - ext4 /dev/sda1 rw\n"
                               "2 1 0:9 / /c\\040g rw shared:4 - cgroup2 none rw\n");
    put("c g/pod/a:b/app/cpu.max", "max 100000\n");
    assert_true(isinf(jb_cpu_quota(".")));
    put("c g/pod/a:b/cpu.max", "400000 100000\n");
    assert_near(jb_cpu_quota("."), 4, 0);
    put("c g/pod/cpu.max", "75000 50000\n");
    put("c g/other/cpu.max", "1000 100000\n");
    assert_near(jb_cpu_quota("."), 1.5, 0);
    put("proc/self/cgroup", "0::/\n"); /* in a cgroup namespace */
    put("c g/cpu.max", "200000 100000\n");
    assert_near(jb_cpu_quota("."), 2, 0);
}

static void test_version_1_with_a_part_of_the_hierarchy_mounted(void **state)
{
    (void)state;
    put("proc/self/cgroup", "5:cpuset:/x\n4:cpu,cpuacct:/docker/abc/job\n0::/\n");
    put("proc/self/mountinfo", "1 0 0:1 /docker/abc /cg/set rw - cgroup cgroup rw,cpuset\n"
                               "2 0 0:2 /docker/ab /cg/set rw - cgroup cgroup rw,cpu,cpuacct\n"
                               "3 0 0:2 /docker/abc /cg/cpu rw - cgroup cgroup rw,cpu,cpuacct\n");
    put("cg/set/cpu.cfs_quota_us", "1\n");
    put("cg/set/cpu.cfs_period_us", "100000\n");
    put("cg/cpu/job/cpu.cfs_quota_us", "-1\n");
    put("cg/cpu/job/cpu.cfs_period_us", "100000\n");
    put("cg/cpu/cpu.cfs_quota_us", "250000\n");
    put("cg/cpu/cpu.cfs_period_us", "100000\n");
    assert_near(jb_cpu_quota("."), 2.5, 0);
}

static void test_what_cannot_be_read_is_no_quota(void **state)
{
    (void)state;
    assert_true(isinf(jb_cpu_quota(".")));
    put("proc/self/cgroup", "\n0\n0:\n0::/\n");
    put("proc/self/mountinfo", "\n - \n1 - cgroup2\n2 1 0:9 / /cg rw - cgroup2 none rw");
    const char *const contents[] = {"", "5", "5 0", "0 5", "five 5"};
    for (size_t k = 0; k < sizeof contents / sizeof *contents; k++) {
        put("cg/cpu.max", contents[k]);
        assert_true(isinf(jb_cpu_quota(".")));
    }
}

static void test_cores_are_rounded_up(void **state)
{
    (void)state;
    assert_int_equal(jb_cores_within_quota(8, 0.1), 1);
    assert_int_equal(jb_cores_within_quota(8, 2.5), 3);
    assert_int_equal(jb_cores_within_quota(8, INFINITY), 8);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, scratch_enter, scratch_leave)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(test_version_2_takes_the_least_of_all_levels),
        TEST(test_version_1_with_a_part_of_the_hierarchy_mounted),
        TEST(test_what_cannot_be_read_is_no_quota),
        TEST(test_cores_are_rounded_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
