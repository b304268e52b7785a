#include "solver/program/sparing.h"

#include "solver/base/numeric.h"

/* An edge whose worth is far above its cost gains this much of its task's duration in a step. */
static const double reach = 0.4;
static const double most_change = 4; /* of its share, before the prices take some back */
static const double foresight = 1.2;

void jb_sparing_init(struct jb_sparing *sparing, struct jb_arena *arena,
                     const struct jb_precedence *precedence, const double *point)
{
    const struct jb_dag *dag = precedence->options.dag;
    *sparing = (struct jb_sparing){.dag = dag,
                                   .delay = precedence->delay,
                                   .charged = JB_ARRAY(arena, double, dag->edge_count),
                                   .edges = JB_ARRAY(arena, struct jb_spared_edge, dag->edge_count),
                                   .sender_price = JB_ARRAY(arena, double, dag->task_count),
                                   .receiver_price = JB_ARRAY(arena, double, dag->task_count),
                                   .bids = JB_ARRAY(arena, struct jb_bid, dag->task_count)};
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

static double price_for_all(struct jb_bid sum)
{
    return (double)((sum.wish - 1) / sum.pace);
}

/* Newton's method from below, which is exact once no further edge drops out. */
static double price_for_many(const struct jb_bid *bids, uint32_t count)
{
    double price = 0;
    for (uint32_t before = UINT32_MAX; before > 1;) {
        struct jb_bid sum = {0, 0};
        uint32_t bidders = 0;
        for (uint32_t k = 0; k < count; k++) {
            bool stays = bids[k].wish > bids[k].pace * (float)price;
            sum.wish += (float)stays * bids[k].wish;
            sum.pace += (float)stays * bids[k].pace;
            bidders += stays;
        }
        if (bidders >= before || sum.wish <= 1)
            break;
        price = price_for_all(sum);
        before = bidders;
    }
    return price;
}

/* The least price at which the edges wish for one whole delay at most. */
static double clearing_price(const struct jb_sparing *sparing, const struct jb_arc *arcs,
                             uint32_t count, const double *far_price)
{
    if (count > 2) {
        for (uint32_t k = 0; k < count; k++)
            sparing->bids[k] = bid_of(sparing, arcs[k], far_price);
        return price_for_many(sparing->bids, count);
    }
    /* It is the highest price of any subset, and trying all three is quicker than a search. */
    struct jb_bid a = count > 0 ? bid_of(sparing, arcs[0], far_price) : (struct jb_bid){0, 0};
    struct jb_bid b = count > 1 ? bid_of(sparing, arcs[1], far_price) : (struct jb_bid){0, 0};
    double both = price_for_all((struct jb_bid){a.wish + b.wish, a.pace + b.pace});
    return jb_max(jb_max(price_for_all(a), price_for_all(b)), jb_max(both, 0));
}

static void send(struct jb_sparing *sparing, jb_task task)
{
    const struct jb_dag *dag = sparing->dag;
    double price = sparing->sender_price[task] =
        clearing_price(sparing, dag->out + dag->first_out[task],
                       dag->first_out[task + 1] - dag->first_out[task], sparing->receiver_price);
    JB_EACH_SUCCESSOR (arc, dag, task) {
        struct jb_spared_edge *edge = &sparing->edges[arc->edge];
        struct jb_bid bid = bid_of(sparing, *arc, sparing->receiver_price);
        double before = (double)edge->share;
        double share = jb_clamp((double)bid.wish - (double)bid.pace * price, 0, 1);
        sparing->charged[arc->edge] =
            sparing->delay[arc->edge] * (1 - share - foresight * (share - before));
        edge->share = (float)share;
    }
}

void jb_sparing_step(struct jb_sparing *sparing, jb_task task, double duration, double flow,
                     const float *shares)
{
    const struct jb_dag *dag = sparing->dag;
    send(sparing, task);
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
