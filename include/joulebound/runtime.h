/* Running plans. Include <joulebound/joulebound.h>, not this file. */
#ifndef JOULEBOUND_RUNTIME_H
#define JOULEBOUND_RUNTIME_H

#include <joulebound/files.h>
#include <joulebound/plan.h>

/* Worker threads, each pinned to a physical core. They sleep between runs. */
typedef struct jb_runtime jb_runtime;

/* A run that was started, to be waited for later. */
typedef struct jb_job jb_job;

/* What happened in one run. Immutable; it may outlive its runtime, plan and graph. */
typedef struct jb_report jb_report;

/* How the speeds of a plan are brought about. */
typedef enum jb_dvfs {
    JB_DVFS_AUTO = 0,    /* cpufreq where it can be had, else off; the log says why */
    JB_DVFS_CPUFREQ = 1, /* set the cores' frequencies, or fail */
    JB_DVFS_EMULATE = 2, /* stretch tasks to their planned durations; saves no energy */
    JB_DVFS_OFF = 3,     /* run at whatever speed the cores have */
    JB_DVFS_SIMULATE = 4 /* only in the report of jb_simulate() */
} jb_dvfs;

/* Called on each worker once it is pinned, all at the same time. Non-zero fails the runtime. */
typedef int (*jb_worker_start_fn)(int worker, void *arg);
/* Called on each worker that started well, as the runtime is freed. It must not use that. */
typedef void (*jb_worker_stop_fn)(int worker, void *arg);

typedef struct jb_runtime_options {
    size_t struct_size JB_ZERO;
    int cores JB_ZERO; /* default: all that affinity and quota allow, up to the machine's number */
    jb_dvfs dvfs JB_ZERO;
    const jb_machine *machine JB_ZERO; /* copied; default: as jb_machine_load_host() */
    jb_log_fn log JB_ZERO;             /* called by the caller's thread; for a job, by another */
    void *log_arg JB_ZERO;
    /* Lets workers share cores where there are too few, which rules out cpufreq. */
    bool oversubscribe JB_ZERO;
    bool reserved[3] JB_ZERO; /* must be 0 */
    /* Of unequal cores one kind is used: 1 is the fastest. Default: JOULEBOUND_CORE_KIND, or 1. */
    int core_kind JB_ZERO;
    /*
     * "auto", "rapl", "perf", "hwmon:NAME/LABEL[,NAME/LABEL...]" or "none". A meter that is named
     * must be had. Default: JOULEBOUND_METER, else the machine's, else "auto".
     */
    const char *meter JB_ZERO;
    /* The file of learned costs, or "none". Default: JOULEBOUND_COSTS, else this host's. */
    const char *costs JB_ZERO;
    /*
     * The operating system's numbers of the CPUs to keep to. Default: this thread's affinity, or
     * all of OpenMP's places if OpenMP has bound the thread to the first.
     */
    const int *cpus JB_ZERO;
    size_t cpu_count JB_ZERO;
    size_t stack_size JB_ZERO; /* in bytes, of each thread that runs tasks; default: the system's */
    jb_worker_start_fn on_worker_start JB_ZERO;
    jb_worker_stop_fn on_worker_stop JB_ZERO;
    void *worker_arg JB_ZERO; /* for both; borrowed */
} jb_runtime_options;
#define JB_RUNTIME(...) JB_OPTIONS(jb_runtime_options, __VA_ARGS__)
JB_ADDRESSABLE(jb_runtime_options)

/*
 * The model that `joulebound calibrate` made of this host, for the cores that this thread may use;
 * without one, the default model. Either has only the speeds that cpufreq allows. A broken file is
 * an error. `options` may be NULL.
 */
JB_API int jb_machine_load_host(jb_machine **machine, const jb_load_options *options);

/* NULL options give the defaults. JB_ERROR_HARDWARE if the cores, cpufreq or meter cannot be had.
 */
JB_API int jb_runtime_new(jb_runtime **runtime, const jb_runtime_options *options);

/* Puts back every setting that the runtime changed. Cancels the jobs that have not ended; no other
 * call on the runtime or its jobs may be under way. */
JB_API void jb_runtime_free(jb_runtime *runtime);

/*
 * The model to plan with, with the runtime's number of cores. Under cpufreq it has only the speeds
 * that the host allows, the host's shared clocks, and the host's switch time unless it stated its
 * own. Borrowed from the runtime.
 */
JB_API const jb_machine *jb_runtime_machine(const jb_runtime *runtime);
JB_API int jb_runtime_cores(const jb_runtime *runtime);

/* The mode in use; never JB_DVFS_AUTO. */
JB_API jb_dvfs jb_runtime_dvfs(const jb_runtime *runtime);

/* What a task that returns non-zero stops. Tasks under way always finish. */
typedef enum jb_on_failure {
    JB_ON_FAILURE_STOP = 0,            /* the whole run */
    JB_ON_FAILURE_SKIP_DESCENDANTS = 1 /* only the tasks that depend on it, however indirectly */
} jb_on_failure;

/* What a run does once its budget or deadline cannot be kept. */
typedef enum jb_on_miss {
    JB_ON_MISS_FINISH = 0, /* come as near to the goal as it can, and return 0 */
    JB_ON_MISS_STOP = 1    /* start no further task, and return JB_ERROR_MISSED */
} jb_on_miss;

typedef struct jb_run_options {
    size_t struct_size JB_ZERO;
    void *arg JB_ZERO; /* what jb_run_arg() gives the tasks; borrowed until the run ends */
    jb_on_failure on_failure JB_ZERO;
    jb_on_miss on_miss JB_ZERO;
    /*
     * The seconds to wait behind other runs before JB_ERROR_BUSY; may be INFINITY. By default there
     * is no limit, unless the run ahead seems stuck: it is overdue, and has slept for 10 s.
     */
    double max_wait JB_ZERO;
    bool open_loop JB_ZERO;      /* keep the planned speeds, whatever the run spends */
    bool no_rebalancing JB_ZERO; /* keep every task on its planned core */
    bool no_report JB_ZERO;      /* for jb_run_start(): spare the cost of timing each task */
    bool reserved[5] JB_ZERO;    /* must be 0 */
} jb_run_options;
#define JB_RUN(...) JB_OPTIONS(jb_run_options, __VA_ARGS__)
JB_ADDRESSABLE(jb_run_options)

/*
 * Runs every task of `plan` once, and waits for the end. Calls from several threads take turns.
 *
 * Tasks have the caller's signal mask, and so do the processes that they start.
 * A task that returns non-zero stops the run with JB_ERROR_TASK; tasks under way finish first.
 * `report` may be NULL. `*report` is set whenever the run began, and is NULL if it was refused.
 * A call from inside a task, or in a forked copy of the runtime, is refused with JB_ERROR_BUSY.
 */
JB_API int jb_run(jb_runtime *runtime, const jb_plan *plan, jb_report **report);
JB_API int jb_run_with(jb_runtime *runtime, const jb_plan *plan, const jb_run_options *options,
                       jb_report **report);

/* Returns at once. Runs take their turns in the order of the calls. The plan may then be freed. */
JB_API int jb_run_start(jb_job **job, jb_runtime *runtime, const jb_plan *plan,
                        const jb_run_options *options);

/*
 * Waits for the end, and returns what jb_run() would have. The first call that asks for the report
 * gets it. A wait from inside a task for a job that has not ended is refused with JB_ERROR_BUSY.
 */
JB_API int jb_job_wait(jb_job *job, jb_report **report);
JB_API bool jb_job_is_done(const jb_job *job);

/*
 * Lets no further task start, and returns at once. Any thread or task may call it. The job ends
 * with JB_ERROR_CANCELLED, unless it had ended or was stopping already.
 */
JB_API void jb_job_cancel(jb_job *job);

/* Cancels the job if it has not ended, and waits for the tasks under way. */
JB_API void jb_job_free(jb_job *job);

/* The `arg` of the calling task's run; NULL outside a task. */
JB_API void *jb_run_arg(void);

/* The calling task's worker, from 0 to jb_runtime_cores() - 1; -1 outside a task. */
JB_API int jb_worker_index(void);

/* Cancels the calling task's run, as a search does that has found its answer. */
JB_API int jb_run_cancel(void);

/*
 * For `return jb_task_fail(errno, "cannot read the frame");`. Returns `result`, or -1 if that is
 * 0. The start of `cause` is copied to the run's error message and report.
 */
JB_API int jb_task_fail(int result, const char *cause);

/*
 * A point at which the calling task may be paused, to go on later on the same thread but perhaps
 * another core. Only two-core plans pause tasks. Hold no lock that another task needs.
 * Returns why the run is stopping, such as JB_ERROR_TASK, so that a long task can give up; else 0.
 */
JB_API int jb_yield(void);

JB_API void jb_report_free(jb_report *report);

/* The plan that was run, borrowed from the report. */
JB_API const jb_plan *jb_report_plan(const jb_report *report);
JB_API jb_dvfs jb_report_dvfs(const jb_report *report);

/* The measured makespan; and the time left out of it because the process was stopped. */
JB_API double jb_report_seconds(const jb_report *report);
JB_API double jb_report_suspended_seconds(const jb_report *report);

/*
 * The joules that count against the budget, and where they come from: a meter such as "rapl", or
 * "model". A meter counts only if the plan's machine is the user's own, the run was not emulated,
 * and its readings were sound and fine enough for the run. Otherwise a note says why.
 */
JB_API double jb_report_joules(const jb_report *report);
JB_API const char *jb_report_energy_source(const jb_report *report);

/* The model's joules for the times and speeds of this run. */
JB_API double jb_report_modelled_joules(const jb_report *report);

/* The meter's joules, which include other processes, and its name. NAN and NULL without one. */
JB_API double jb_report_measured_joules(const jb_report *report);
JB_API const char *jb_report_meter(const jb_report *report);

/* What the meter's joules include, such as "1 processor package and memory"; NULL without one. */
JB_API const char *jb_report_meter_coverage(const jb_report *report);

/* The whole platform's measured joules (RAPL's psys), which overlap the meter's; else NAN. */
JB_API double jb_report_platform_joules(const jb_report *report);

/*
 * jb_report_joules() shared out among the tasks and idle power, in the model's proportions. These
 * are estimates: no meter sees a single task. NAN for an unknown task.
 */
JB_API double jb_report_task_apportioned_joules(const jb_report *report, jb_task task);
JB_API double jb_report_idle_apportioned_joules(const jb_report *report);

/*
 * What full speed would have taken for the work as it turned out, by the model. The joules compare
 * with jb_report_joules(). NAN if the run failed or was cancelled, or the cores ignored its speeds.
 */
JB_API double jb_report_full_speed_seconds(const jb_report *report);
JB_API double jb_report_full_speed_joules(const jb_report *report);

/*
 * The target that the run is held to, or NAN. It is the plan's, unless the goal was a share and the
 * graph left costs to be learned: then it is that share of the figures above.
 */
JB_API double jb_report_budget(const jb_report *report);
JB_API double jb_report_deadline(const jb_report *report);

/* True if the run did all its work, and kept within 0.5% of that target or has no such target. */
JB_API bool jb_report_budget_met(const jb_report *report);
JB_API bool jb_report_deadline_met(const jb_report *report);

/* What the run returned, and the message that came with it; 0 and NULL if all went well. */
JB_API int jb_report_status(const jb_report *report);
JB_API const char *jb_report_cause(const jb_report *report);

typedef enum jb_task_outcome {
    JB_OUTCOME_NOT_RUN = 0, /* the run stopped first */
    JB_OUTCOME_DONE = 1,
    JB_OUTCOME_FAILED = 2, /* it returned non-zero */
    JB_OUTCOME_SKIPPED = 3 /* it depends on a task that failed, and the run went on without it */
} jb_task_outcome;

JB_API jb_task_outcome jb_report_task_outcome(const jb_report *report, jb_task task);

/* The first task that failed, or JB_NO_TASK; and what a task returned, 0 if it did not run. */
JB_API jb_task jb_report_failed_task(const jb_report *report);
JB_API int jb_report_task_result(const jb_report *report, jb_task task);

/* Whether the controller changed the planned speeds, and how many tasks rebalancing moved. */
JB_API bool jb_report_was_steered(const jb_report *report);
JB_API size_t jb_report_moved_task_count(const jb_report *report);

/* Sentences that a person should read, from index 0; NULL past the last. */
JB_API const char *jb_report_note(const jb_report *report, size_t index);

/*
 * A task's segments as they happened, in seconds from the start of the run; none if it never
 * started. `cpu`, which may be NULL, gets the operating system's number for the segment's core.
 */
JB_API size_t jb_report_segment_count(const jb_report *report, jb_task task);
JB_API int jb_report_segment(const jb_report *report, jb_task task, size_t index,
                             jb_segment *segment, int *cpu);

/* Writes a joulebound-run file, replacing `path` atomically. */
JB_API int jb_report_save(const jb_report *report, const char *path);

/* The name that the command and the files use, such as "emulate". NULL if there is none. */
JB_API const char *jb_dvfs_name(jb_dvfs dvfs);
JB_API int jb_dvfs_from_name(jb_dvfs *dvfs, const char *name);

#endif
