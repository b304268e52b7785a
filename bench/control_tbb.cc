// The Cholesky example's factorisation with wrong estimates and no budget, beside its oneTBB twin.
// Each side's time includes building its graph, and ours includes planning.
#include <joulebound/joulebound.h>

extern "C" {
#include "examples/cholesky/matrix.h"
#include "tests/support/noise.h"
}

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <deque>
#include <oneapi/tbb/flow_graph.h>
#include <oneapi/tbb/global_control.h>
#include <thread>
#include <vector>

namespace
{

constexpr size_t tiles = 13;
constexpr double sigma = 0.3;
constexpr std::array<double, 3> factors = {0.8, 1, 1.2};

struct step {
    jb_task_fn run;
    operands tiles;
    double seconds;
    std::vector<jb_task> inputs;
};

void must(int status)
{
    if (status != 0) {
        std::fprintf(stderr, "control-tbb: %s\n", jb_last_error());
        std::exit(EXIT_FAILURE);
    }
}

template <typename Job> double seconds_of(const Job &job)
{
    const auto start = std::chrono::steady_clock::now();
    job();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

double quantile(std::vector<double> values, double share)
{
    std::sort(values.begin(), values.end());
    return values[static_cast<size_t>(std::lround(share * static_cast<double>(values.size() - 1)))];
}

// In round k, tile (i, j) is changed using tiles (i, k) and (j, k).
void add_step(std::vector<step> &steps, std::vector<jb_task> &writers, const matrix &factor,
              std::array<size_t, 3> place)
{
    const auto [k, i, j] = place;
    const jb_task_fn run = j == k ? (i == k ? potrf : trsm) : (i == j ? syrk : gemm);
    step next{run,
              {factor.tile_size, matrix_tile(&factor, i, j),
               matrix_tile(&factor, run == trsm ? k : i, k), matrix_tile(&factor, j, k)},
              0,
              {}};
    for (const size_t tile : {i * tiles + j, i * tiles + k, j * tiles + k})
        if (writers[tile] != JB_NO_TASK &&
            std::count(next.inputs.begin(), next.inputs.end(), writers[tile]) == 0)
            next.inputs.push_back(writers[tile]);
    writers[i * tiles + j] = static_cast<jb_task>(steps.size());
    steps.push_back(next);
}

// A step's true time is the best of three serial runs.
std::vector<step> list_steps(const matrix &factor)
{
    std::vector<step> steps;
    std::vector<jb_task> writers(tiles * tiles, JB_NO_TASK);
    for (size_t k = 0; k < tiles; k++)
        for (size_t j = k; j < tiles; j++)
            for (size_t i = j; i < tiles; i++)
                add_step(steps, writers, factor, {k, i, j});
    for (int trial = 0; trial < 3; trial++) {
        matrix_fill(&factor);
        for (step &step : steps) {
            const double seconds = seconds_of([&] { step.run(&step.tiles); });
            step.seconds = trial == 0 ? seconds : std::min(step.seconds, seconds);
        }
    }
    return steps;
}

// Returns the seconds that planning took.
double run_ours(jb_runtime *runtime, std::vector<step> &steps, double factor, uint64_t *random)
{
    jb_graph *graph = nullptr;
    jb_plan *plan = nullptr;
    must(jb_graph_new(&graph));
    for (step &step : steps) {
        jb_task task = 0;
        const double estimate = step.seconds / (factor * log_normal(random, sigma));
        must(jb_graph_add_task(graph, &task,
                               &JB_TASK(.run = step.run, .arg = &step.tiles, .seconds = estimate)));
        for (const jb_task input : step.inputs)
            must(jb_graph_add_edge(graph, input, task, 0));
    }
    const double planning =
        seconds_of([&] { must(jb_plan_new(&plan, graph, jb_runtime_machine(runtime), nullptr)); });
    must(jb_run(runtime, plan, nullptr));
    jb_plan_free(plan);
    jb_graph_free(graph);
    return planning;
}

void run_twin(std::vector<step> &steps)
{
    using message = tbb::flow::continue_msg;
    tbb::flow::graph graph;
    std::deque<tbb::flow::continue_node<message>> nodes;
    for (step &step : steps) {
        nodes.emplace_back(graph, [&step](const message &) { step.run(&step.tiles); });
        for (const jb_task input : step.inputs)
            tbb::flow::make_edge(nodes[input], nodes.back());
    }
    nodes.front().try_put(message());
    graph.wait_for_all();
}

// The pause lets the other side's workers fall asleep.
template <typename Job> double time_factorisation(const matrix &factor, const Job &job)
{
    matrix_fill(&factor);
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
    const double seconds = seconds_of(job);
    if (!(matrix_residual(&factor) < 1e-12)) {
        std::fputs("control-tbb: the factor is wrong\n", stderr);
        std::exit(EXIT_FAILURE);
    }
    return seconds;
}

bool compare(jb_runtime *runtime, size_t tile_size, size_t rounds)
{
    const matrix factor = matrix_new(tiles, tile_size);
    std::vector<step> steps = list_steps(factor);
    auto random = static_cast<uint64_t>(std::time(nullptr));
    std::vector<double> ours;
    std::vector<double> twin;
    std::vector<double> ratios;
    std::vector<double> running_ratios;
    for (size_t round = 0; round < rounds; round++) {
        double planning = 0;
        ours.push_back(time_factorisation(factor, [&] {
            planning = run_ours(runtime, steps, factors[round % factors.size()], &random);
        }));
        twin.push_back(time_factorisation(factor, [&] { run_twin(steps); }));
        ratios.push_back(ours.back() / twin.back());
        running_ratios.push_back((ours.back() - planning) / twin.back());
    }
    std::free(factor.values);
    std::printf("%zu tasks, tiles of %3zu: %6.1f ms, oneTBB %6.1f ms; ratio %.3f, quartiles %.3f "
                "and %.3f (target 1.05); %.3f without planning\n",
                steps.size(), tile_size, 1e3 * quantile(ours, 0.5), 1e3 * quantile(twin, 0.5),
                quantile(ratios, 0.5), quantile(ratios, 0.25), quantile(ratios, 0.75),
                quantile(running_ratios, 0.5));
    return quantile(ratios, 0.5) <= 1.05;
}

double idle_cpu_seconds()
{
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
    const std::clock_t before = std::clock();
    std::this_thread::sleep_for(std::chrono::seconds(2));
    return static_cast<double>(std::clock() - before) / CLOCKS_PER_SEC;
}

} // namespace

int main(int argc, char **argv)
{
    const size_t rounds = argc > 1 ? std::max(1UL, std::strtoul(argv[1], nullptr, 10)) : 21;
    jb_runtime *runtime = nullptr;
    must(jb_runtime_new(&runtime, &JB_RUNTIME(.dvfs = JB_DVFS_OFF)));
    const tbb::global_control threads(tbb::global_control::max_allowed_parallelism,
                                      static_cast<size_t>(jb_runtime_cores(runtime)));
    std::printf("Measured on %d cores; medians of %zu alternating rounds\n",
                jb_runtime_cores(runtime), rounds);
    bool is_met = true;
    for (const size_t tile_size : {48UL, 96UL, 144UL})
        is_met = compare(runtime, tile_size, rounds) && is_met;
    std::printf("An idle runtime: %.0f us of CPU time in 2 s, for the whole process\n",
                1e6 * idle_cpu_seconds());
    jb_runtime_free(runtime);
    return is_met ? EXIT_SUCCESS : EXIT_FAILURE;
}
