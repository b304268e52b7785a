/* Time and energy of the examples on this host: under governors, and within budgets. */
#include "bench/host/governor.h"
#include "bench/host/launch.h"
#include "formats/output.h"
#include "runtime/frequency/sysfs.h"
#include "runtime/runtime.h"
#include "solver/base/error.h"
#include "solver/model/machine.h"

#include <getopt.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum {
    RUNS_PER_ROUND = 3, /* what each example makes */
    EXIT_USAGE = 2,
    EXIT_HARDWARE = 4
};

enum {
    PERFORMANCE,
    DEFAULT_GOVERNOR,
    FIXED,
    FIRST_BUDGET
};

static const char *const trials[SETTING_COUNT] = {TRIAL_GOVERNED, TRIAL_GOVERNED, TRIAL_FIXED, "1",
                                                  "0.9",          "0.8",          "0.7"};

static const char usage[] =
    "Usage: host [--rounds N] [--example cholesky|pipeline] [--tile N] PREFIX\n"
    "Writes PREFIX.csv and PREFIX.svg. A round is 3 runs of each setting (default: 3 rounds).\n"
    "Needs cpufreq, a meter and `joulebound calibrate`.\n";

struct options {
    uint64_t rounds;
    const char *tile;
    char csv[PATH_MAX], svg[PATH_MAX];
};

static bool choose_example(struct results *results, const char *name)
{
    results->examples[0] = name;
    results->example_count = 1;
    return strcmp(name, "cholesky") == 0 || strcmp(name, "pipeline") == 0;
}

static bool read_options(struct options *options, struct results *results, int argc, char **argv)
{
    static const struct option known[] = {{"rounds", required_argument, NULL, 'r'},
                                          {"example", required_argument, NULL, 'e'},
                                          {"tile", required_argument, NULL, 't'},
                                          {0}};
    bool is_good = true;
    for (int letter; is_good && (letter = getopt_long(argc, argv, "", known, NULL)) != -1;) {
        if (letter == 't')
            options->tile = optarg;
        else if (letter == 'r')
            is_good = jb_parse_number(optarg, &options->rounds) && options->rounds > 0 &&
                      options->rounds <= MAX_TRIALS / RUNS_PER_ROUND;
        else
            is_good = letter == 'e' && choose_example(results, optarg);
    }
    return is_good && optind == argc - 1 &&
           snprintf(options->csv, PATH_MAX, "%s.csv", argv[optind]) < PATH_MAX &&
           snprintf(options->svg, PATH_MAX, "%s.svg", argv[optind]) < PATH_MAX;
}

static void label_settings(struct results *results, const jb_machine *machine, int cpu)
{
    char governor[LABEL_SIZE / 2];
    jb_sysfs_read_path(jb_policy_path(cpu, "scaling_governor").text, governor, sizeof governor);
    governor[strspn(governor, "abcdefghijklmnopqrstuvwxyz_")] = '\0';
    snprintf(results->labels[PERFORMANCE], LABEL_SIZE, "performance");
    snprintf(results->labels[DEFAULT_GOVERNOR], LABEL_SIZE, "default %s", governor);
    snprintf(results->labels[FIXED], LABEL_SIZE, "fixed %.0f MHz",
             machine->levels[machine->level_count / 2].mhz);
    for (size_t setting = FIRST_BUDGET; setting < SETTING_COUNT; setting++) {
        snprintf(results->labels[setting], LABEL_SIZE, "budget %.0f%%",
                 100 * strtod(trials[setting], NULL));
        results->has_budget[setting] = true;
    }
}

static int examine_host(struct results *results)
{
    jb_runtime *runtime;
    int status = jb_runtime_new(&runtime, &JB_RUNTIME(.dvfs = JB_DVFS_CPUFREQ));
    if (status)
        return status;
    /* So that the fixed frequency, which has a model of its own, is measured alike. */
    if (runtime->machine->meter && !jb_meter_choice(NULL))
        setenv("JOULEBOUND_METER", runtime->machine->meter, 1);
    results->meter = runtime->meter ? jb_meter_source(runtime->meter) : NULL;
    int cpu = runtime->topology.cores[0].cpu;
    jb_machine *machine;
    status = jb_machine_copy(&machine, runtime->machine, 0);
    jb_runtime_free(runtime);
    if (status == 0 && !results->meter)
        status = jb_fail(JB_ERROR_HARDWARE, "there is no meter; see `joulebound doctor`");
    if (status == 0 && (machine->origin != JB_MACHINE_OWN || machine->level_count == 0))
        status = jb_fail(JB_ERROR_HARDWARE, "run `joulebound calibrate` first, as this user");
    if (status == 0)
        label_settings(results, machine, cpu);
    jb_machine_free(machine);
    return status;
}

static int try_setting(struct results *results, const struct options *options, size_t setting)
{
    struct keeper keeper = {.process = -1, .socket = -1};
    int status = setting == PERFORMANCE ? governor_impose(&keeper, "performance") : 0;
    for (size_t k = 0; k < results->example_count && status == 0; k++) {
        const char *example = results->examples[k];
        status = launch_example(&results->cells[k][setting], example,
                                strcmp(example, "cholesky") == 0 ? options->tile : NULL,
                                trials[setting]);
    }
    int restored = governor_restore(&keeper);
    return restored ? restored : status;
}

static int save(const char *path, void (*write)(FILE *, const struct results *),
                const struct results *results)
{
    struct jb_output output;
    int status = jb_output_open(&output, path);
    if (status)
        return status;
    write(output.stream, results);
    return jb_output_close(&output, 0);
}

/* Rounds go through the settings in opposite orders, so that heat favours none of them. */
static int run_round(struct results *results, const struct options *options, uint64_t round)
{
    int status = 0;
    for (size_t k = 0; k < SETTING_COUNT && status == 0; k++) {
        size_t setting = round % 2 ? k : SETTING_COUNT - 1 - k;
        fprintf(stderr, "round %d of %d: %s\n", (int)round, (int)options->rounds,
                results->labels[setting]);
        status = try_setting(results, options, setting);
    }
    if (status == 0)
        status = save(options->csv, write_csv, results);
    return status ? status : save(options->svg, write_plot, results);
}

int main(int argc, char **argv)
{
    static struct results results = {.examples = {"cholesky", "pipeline"}, .example_count = 2};
    struct options options = {.rounds = 3, .tile = "384"};
    if (!read_options(&options, &results, argc, argv)) {
        fputs(usage, stderr);
        return EXIT_USAGE;
    }
    int status = jb_output_probe(options.csv);
    if (status == 0)
        status = jb_output_probe(options.svg);
    if (status == 0)
        status = examine_host(&results);
    for (uint64_t round = 1; round <= options.rounds && status == 0; round++)
        status = run_round(&results, &options, round);
    if (status) {
        fprintf(stderr, "error: %s\n", jb_last_error());
        return status == JB_ERROR_HARDWARE ? EXIT_HARDWARE : EXIT_FAILURE;
    }
    write_table(stdout, &results);
    return EXIT_SUCCESS;
}
