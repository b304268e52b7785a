#include "tools/calibrate/domains.h"

#include "solver/base/error.h"
#include "solver/base/memory.h"

enum {
    CONFIRMATIONS = 3
};

static bool leads_its_domain(const int *domains, int core)
{
    for (int earlier = 0; earlier < core; earlier++)
        if (domains[earlier] == domains[core])
            return false;
    return true;
}

/* One trial is enough where no other domain follows, as on most servers. */
static bool find_followers(bool *follows, bool *is_fast, const int *domains, int cores, int leader,
                           domain_probe probe, void *arg)
{
    for (int core = 0; core < cores; core++)
        follows[core] = domains[core] != domains[leader];
    bool any = true;
    for (int trial = 0; trial < CONFIRMATIONS && any; trial++) {
        probe(leader, is_fast, arg);
        any = false;
        for (int core = 0; core < cores; core++) {
            follows[core] = follows[core] && is_fast[core];
            any = any || follows[core];
        }
    }
    return any;
}

static void merge(int *domains, int cores, int from, int into)
{
    for (int core = 0; core < cores; core++)
        if (domains[core] == from)
            domains[core] = into;
}

int join_domains(int *domains, int cores, domain_probe probe, void *arg)
{
    struct jb_arena arena = {0};
    bool *follows = JB_ARRAY(&arena, bool, (size_t)cores);
    bool *is_fast = JB_ARRAY(&arena, bool, (size_t)cores);
    int status = arena.failed ? jb_out_of_memory() : 0;
    for (int leader = 0; status == 0 && leader < cores; leader++) {
        if (!leads_its_domain(domains, leader) ||
            !find_followers(follows, is_fast, domains, cores, leader, probe, arg))
            continue;
        for (int core = 0; core < cores; core++)
            if (follows[core])
                merge(domains, cores, domains[core], domains[leader]);
    }
    jb_arena_free(&arena);
    return status;
}
