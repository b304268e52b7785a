#include "solver/program/sparing.h"

#include "solver/base/lanes.h"
#include "solver/base/numeric.h"

/* An edge whose worth is far above its cost gains this much of its task's duration in a step. */
static const double reach = 0.4;
static const double most_change = 4; /* of its share, before the prices take some back */
static const float foresight = 1.2F;

void jb_sparing_init(struct jb_sparing *sparing, struct jb_arena *arena,
                     const struct jb_precedence *precedence, const double *point)
{
    const struct jb_dag *dag = precedence->options.dag;
    *sparing = (struct jb_sparing){.dag = dag,
                                   .delay = precedence->delay,
                                   .charged = JB_ARRAY(arena, double, dag->edge_count),
                                   .edges = JB_ARRAY(arena, struct jb_spared_edge, dag->edge_count),
                                   .sender_price = JB_ARRAY(arena, double, dag->task_count),
                                   .receiver_price = JB_ARRAY(arena, double, dag->task_count)};
    for (uint32_t e = 0; !arena->failed && e < dag->edge_count; e++) {
        uint32_t extra = precedence->extra_of[e];
        if (extra != JB_NO_INDEX)
            sparing->edges[e].share =
                (float)jb_clamp(point[dag->task_count + extra] / precedence->unit, 0, 1);
    }
}

static struct jb_bid bid_of(const struct jb_sparing *sparing, struct jb_arc arc,
                            const double *far_price)
{
    struct jb_bid bid = sparing->edges[arc.edge].bid;
    return (struct jb_bid){bid.wish - bid.pace * (float)far_price[arc.task], bid.pace};
}

/* The bids of a task's first four edges. */
struct four_bids {
    jb_lanes wish;
    jb_lanes pace;
};

static inline struct four_bids bids_of(const struct jb_sparing *sparing, const struct jb_arc *arcs,
                                       uint32_t count, const double *far_price)
{
    jb_lanes wish = {0};
    jb_lanes pace = {0};
    jb_lanes prices = {0};
    JB_EACH_LANE (lane) {
        struct jb_arc arc = arcs[jb_lane_item(lane, count)];
        wish[lane] = sparing->edges[arc.edge].bid.wish;
        pace[lane] = sparing->edges[arc.edge].bid.pace;
        prices[lane] = (float)far_price[arc.task];
    }
    return (struct four_bids){jb_lanes_without_repeats(wish - pace * prices, count), pace};
}

/* The highest price of any subset clears, and trying all sixteen is quicker than a search. */
static inline float price_for_four(struct four_bids bids)
{
    jb_lanes w = bids.wish;
    jb_lanes p = bids.pace;
    jb_lanes excess = (jb_lanes){0, w[0], w[1], w[0] + w[1]} - 1;
    jb_lanes pace = {0, p[0], p[1], p[0] + p[1]};
    jb_lanes price = jb_lanes_max(jb_lanes_max(excess / pace, (excess + w[2]) / (pace + p[2])),
                                  jb_lanes_max((excess + w[3]) / (pace + p[3]),
                                               (excess + (w[2] + w[3])) / (pace + (p[2] + p[3]))));
    price = jb_lanes_max(price, (jb_lanes){0});
    price = jb_lanes_max(price, (jb_lanes){price[2], price[3], price[0], price[1]});
    return price[0] > price[1] ? price[0] : price[1];
}

/* Newton's method from a `price` below, which is exact once no further edge drops out. */
static float price_for_many(const struct jb_sparing *sparing, const struct jb_arc *arcs,
                            uint32_t count, const double *far_price, float price)
{
    for (uint32_t before = UINT32_MAX; before > 1;) {
        struct jb_bid sum = {0, 0};
        uint32_t bidders = 0;
        for (uint32_t k = 0; k < count; k++) {
            struct jb_bid bid = bid_of(sparing, arcs[k], far_price);
            bool stays = bid.wish > bid.pace * price;
            sum.wish += (float)stays * bid.wish;
            sum.pace += (float)stays * bid.pace;
            bidders += stays;
        }
        if (bidders >= before || sum.wish <= 1)
            break;
        price = (sum.wish - 1) / sum.pace;
        before = bidders;
    }
    return price;
}

/* The least price at which the edges wish for one whole delay at most. */
static double clearing_price(const struct jb_sparing *sparing, const struct jb_arc *arcs,
                             uint32_t count, const double *far_price)
{
    if (count == 0)
        return 0;
    float price = price_for_four(bids_of(sparing, arcs, count, far_price));
    return (double)(count > JB_LANES ? price_for_many(sparing, arcs, count, far_price, price)
                                     : price);
}

static void send(struct jb_sparing *sparing, jb_task task)
{
    const struct jb_dag *dag = sparing->dag;
    const jb_lanes zero = {0};
    for (uint32_t a = dag->first_out[task]; a < dag->first_out[task + 1]; a += JB_LANES) {
        uint32_t count = dag->first_out[task + 1] - a;
        struct four_bids bids = bids_of(sparing, dag->out + a, count, sparing->receiver_price);
        jb_lanes shares = bids.wish - bids.pace * (float)sparing->sender_price[task];
        shares = jb_lanes_min(jb_lanes_max(shares, zero), zero + 1);
        for (uint32_t k = 0; k < count && k < JB_LANES; k++) {
            uint32_t e = dag->out[a + k].edge;
            float before = sparing->edges[e].share;
            sparing->charged[e] =
                sparing->delay[e] * (double)(1 - shares[k] - foresight * (shares[k] - before));
            sparing->edges[e].share = shares[k];
        }
    }
}

/* In two loops, so that the processor can work on several tasks' divisions at once. */
static void settle_part(void *arg, struct jb_part part)
{
    struct jb_sparing *sparing = arg;
    const struct jb_dag *dag = sparing->dag;
    for (jb_task j = part.first; j < part.end; j++)
        sparing->sender_price[j] =
            clearing_price(sparing, dag->out + dag->first_out[j],
                           dag->first_out[j + 1] - dag->first_out[j], sparing->receiver_price);
    for (jb_task j = part.first; j < part.end; j++)
        send(sparing, j);
}

void jb_sparing_settle(struct jb_sparing *sparing, struct jb_team *team)
{
    jb_team_run(team, (struct jb_loop){
                          .count = sparing->dag->task_count, .work = settle_part, .arg = sparing});
}

void jb_sparing_bid(struct jb_sparing *sparing, jb_task task, double duration, double flow,
                    const float *shares)
{
    const struct jb_dag *dag = sparing->dag;
    const struct jb_arc *arcs = dag->in + dag->first_in[task];
    uint32_t count = dag->first_in[task + 1] - dag->first_in[task];
    for (uint32_t k = 0; k < count; k++) {
        double delay = sparing->delay[arcs[k].edge];
        if (delay == 0)
            continue;
        struct jb_spared_edge *edge = &sparing->edges[arcs[k].edge];
        double worth = flow * (double)shares[k] * delay;
        double cost = sparing->sender_price[arcs[k].task] + sparing->receiver_price[task];
        double pace =
            jb_min(reach * jb_max(duration, delay), most_change * delay) / (delay * (worth + cost));
        edge->bid = (struct jb_bid){edge->share + (float)(pace * worth), (float)pace};
    }
    sparing->receiver_price[task] = clearing_price(sparing, arcs, count, sparing->sender_price);
}

void jb_sparing_read(const struct jb_sparing *sparing, const struct jb_precedence *precedence,
                     double *point)
{
    for (uint32_t e = 0; e < sparing->dag->edge_count; e++)
        if (precedence->extra_of[e] != JB_NO_INDEX)
            point[sparing->dag->task_count + precedence->extra_of[e]] =
                precedence->unit * (double)sparing->edges[e].share;
}
