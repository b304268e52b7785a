/* The CPU time that a container allows. Unlike a cpuset, a quota shows in no affinity. */
#ifndef JB_RUNTIME_TOPOLOGY_QUOTA_H
#define JB_RUNTIME_TOPOLOGY_QUOTA_H

/*
 * The least quota, in CPUs, of this process's cgroup and those above it, in version 1 or 2.
 * INFINITY if none can be read. `root` goes before every path: "", except in tests.
 */
double jb_cpu_quota(const char *root);

/* How many of `cores` the quota can keep busy, rounded up. */
int jb_cores_within_quota(int cores, double quota);

#endif
