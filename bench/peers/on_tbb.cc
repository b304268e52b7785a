/* The wavefront as a oneTBB flow graph, which is built once and can run many times. */
#include "bench/peers/wavefront.h"

#include <deque>
#include <memory>
#include <oneapi/tbb/flow_graph.h>
#include <oneapi/tbb/global_control.h>

namespace flow = oneapi::tbb::flow;
using oneapi::tbb::global_control;

struct network {
    flow::graph graph;
    std::deque<flow::continue_node<flow::continue_msg>> nodes;
};

static std::unique_ptr<global_control> limit;
static std::unique_ptr<network> built;

void contender_start(int workers)
{
    limit = std::make_unique<global_control>(global_control::max_allowed_parallelism, workers);
}

void contender_build(const wavefront *wavefront)
{
    size_t side = wavefront->side;
    built = std::make_unique<network>();
    auto &nodes = built->nodes;
    for (size_t k = 0; k < side * side; k++) {
        cell *own = &wavefront->cells[k];
        nodes.emplace_back(built->graph, [own](const flow::continue_msg &) { visit(own); });
        if (has_left(wavefront, k))
            flow::make_edge(nodes[k - 1], nodes[k]);
        if (k >= side)
            flow::make_edge(nodes[k - side], nodes[k]);
    }
}

void contender_run(const wavefront * /* wavefront */)
{
    built->nodes.front().try_put(flow::continue_msg());
    built->graph.wait_for_all();
}

void contender_discard(void)
{
    built.reset();
}

void contender_stop(void)
{
    limit.reset();
}
