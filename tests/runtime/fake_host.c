#include "tests/runtime/fake_host.h"

#include "runtime/clock.h"
#include "runtime/energy/meter.h"
#include "runtime/frequency/cpufreq.h"
#include "solver/base/error.h"

#include <pthread.h>

struct fake_host fake_host;

static struct jb_shifts *speed_record;
static pthread_mutex_t record_lock = PTHREAD_MUTEX_INITIALIZER;

int jb_cpufreq_open(struct jb_cpufreq **cpufreq, const struct jb_cpufreq_core *cores, size_t count)
{
    (void)cores, (void)count;
    fake_host.is_taken = !fake_host.lacks_cpufreq;
    *cpufreq = fake_host.is_taken ? (struct jb_cpufreq *)&fake_host : NULL;
    return *cpufreq ? 0 : jb_fail(JB_ERROR_HARDWARE, "no driver");
}

const struct jb_policy *jb_cpufreq_common_policy(const struct jb_cpufreq *cpufreq)
{
    (void)cpufreq;
    static const struct jb_policy range = {.driver = "range", .min = 800000, .max = 3200000};
    return &range;
}

const char *jb_cpufreq_unheld(const struct jb_cpufreq *cpufreq)
{
    (void)cpufreq;
    return NULL;
}

bool jb_cpufreq_was_disobeyed(const struct jb_cpufreq *cpufreq)
{
    (void)cpufreq;
    return false;
}

const char *jb_cpufreq_unseen(const struct jb_cpufreq *cpufreq)
{
    (void)cpufreq;
    return NULL;
}

void jb_cpufreq_record(struct jb_cpufreq *cpufreq, struct jb_shifts *record, size_t workers)
{
    (void)cpufreq, (void)workers;
    speed_record = record;
}

void jb_cpufreq_resume(struct jb_cpufreq *cpufreq)
{
    (void)cpufreq;
}

bool jb_cpufreq_begin(struct jb_cpufreq *cpufreq, const jb_machine *machine)
{
    return cpufreq && machine;
}

void jb_cpufreq_set(struct jb_cpufreq *cpufreq, size_t worker, double speed, double mhz)
{
    (void)cpufreq, (void)mhz;
    pthread_mutex_lock(&record_lock);
    double now = jb_now();
    if (speed_record)
        jb_shifts_add(speed_record, (uint32_t)worker,
                      (struct jb_shift){now, now, speed, 3200 * speed});
    pthread_mutex_unlock(&record_lock);
    fake_host.speed = speed;
    fake_host.requests++;
}

void jb_cpufreq_release(struct jb_cpufreq *cpufreq, size_t worker)
{
    (void)cpufreq, (void)worker;
}

void jb_cpufreq_end(struct jb_cpufreq *cpufreq)
{
    (void)cpufreq;
}

const char *jb_cpufreq_fault(const struct jb_cpufreq *cpufreq)
{
    return cpufreq ? fake_host.fault : NULL;
}

int jb_cpufreq_close(struct jb_cpufreq *cpufreq)
{
    if (cpufreq)
        fake_host.is_taken = false;
    return 0;
}

int jb_meter_open(struct jb_meter **meter, const char *choice)
{
    (void)choice;
    *meter = (struct jb_meter *)&fake_host;
    return 0;
}

int jb_meter_start(struct jb_meter *meter)
{
    (void)meter;
    return 0;
}

void jb_meter_stop(struct jb_meter *meter)
{
    (void)meter;
}

int jb_meter_read(struct jb_meter *meter, double *joules)
{
    (void)meter;
    *joules = fake_host.joules;
    return 0;
}

struct jb_meter_reading jb_meter_latest(const struct jb_meter *meter)
{
    (void)meter;
    return (struct jb_meter_reading){.joules = fake_host.joules};
}

int jb_meter_check(struct jb_meter *meter, double seconds)
{
    (void)meter, (void)seconds;
    return 0;
}

double jb_meter_shortest_seconds(const struct jb_meter *meter)
{
    (void)meter;
    return 0;
}

double jb_meter_lag(const struct jb_meter *meter)
{
    (void)meter;
    return 0;
}

const char *jb_meter_coverage(const struct jb_meter *meter)
{
    (void)meter;
    return "a made-up package";
}

const char *jb_meter_source(const struct jb_meter *meter)
{
    (void)meter;
    return "rapl";
}

void jb_meter_close(struct jb_meter *meter)
{
    (void)meter;
}
