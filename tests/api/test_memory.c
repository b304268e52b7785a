/* Large arrays, and what they leave behind in the application's address space. */
#include "solver/base/memory.h"
#include "tests/support/testing.h"

#include <malloc.h>
#include <stdint.h>
#include <stdio.h>

enum {
    LARGE = 8 << 20
};

static int count_advised_mappings(void)
{
    FILE *maps = fopen("/proc/self/smaps", "r");
    require(maps, "cannot read the mappings");
    int count = 0;
    for (char line[512]; fgets(line, sizeof line, maps);)
        count += strncmp(line, "VmFlags:", strlen("VmFlags:")) == 0 && strstr(line, " hg");
    fclose(maps);
    return count;
}

static void test_advice_on_huge_pages_ends_with_the_array(void **state)
{
    (void)state;
    /* glibc comes to such settings by itself once a large block has been freed. */
    mallopt(M_MMAP_THRESHOLD, 4 * LARGE);
    mallopt(M_TRIM_THRESHOLD, 16 * LARGE);
    int before = count_advised_mappings();
    struct jb_arena arena = {0};
    void *on_heap = jb_grow(NULL, &(size_t){0}, LARGE, 1);
    void *bulk = jb_grow_bulk(NULL, &(size_t){0}, LARGE, 1);
    assert_true(JB_ARRAY(&arena, char, LARGE) && on_heap && bulk);
    jb_arena_free(&arena);
    jb_bulk_free(bulk);
    free(on_heap);
    assert_int_equal(count_advised_mappings(), before);
}

static void test_a_bulk_array_keeps_its_items_at_every_size(void **state)
{
    (void)state;
    const size_t sizes[] = {10, 1000, LARGE, LARGE + 1, 3 * (size_t)LARGE, LARGE, 100};
    unsigned char *items = NULL;
    size_t kept = 0;
    for (size_t k = 0; k < JB_COUNT(sizes); k++) {
        items = jb_bulk_resize(items, sizes[k], 1);
        require(items, "out of memory");
        kept = kept < sizes[k] ? kept : sizes[k];
        assert_true(kept == 0 || (items[0] == k && items[kept - 1] == k));
        memset(items, (int)k + 1, kept = sizes[k]);
    }
    assert_null(jb_bulk_resize(items, SIZE_MAX / 2, 4));
    jb_bulk_free(items);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_advice_on_huge_pages_ends_with_the_array),
        cmocka_unit_test(test_a_bulk_array_keeps_its_items_at_every_size),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
