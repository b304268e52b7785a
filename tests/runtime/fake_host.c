#include "tests/runtime/fake_host.h"

#include "runtime/energy/meter.h"
#include "runtime/frequency/cpufreq.h"
#include "solver/base/error.h"

struct fake_host fake_host;

int jb_cpufreq_open(struct jb_cpufreq **cpufreq, const struct jb_cpufreq_core *cores, size_t count)
{
    (void)cores, (void)count;
    fake_host.is_taken = !fake_host.lacks_cpufreq;
    *cpufreq = fake_host.is_taken ? (struct jb_cpufreq *)&fake_host : NULL;
    return *cpufreq ? 0 : jb_fail(JB_ERROR_HARDWARE, "no driver");
}

bool jb_cpufreq_begin(struct jb_cpufreq *cpufreq, const jb_machine *machine)
{
    return cpufreq && machine;
}

void jb_cpufreq_set(struct jb_cpufreq *cpufreq, size_t worker, double speed, double mhz)
{
    (void)cpufreq, (void)worker, (void)mhz;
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
