#include "solver/bound/survey.h"

#include "solver/base/numeric.h"
#include "solver/base/sort.h"

enum {
    MOST_THRESHOLDS = 24,
    MOST_ROUNDS = 16
};

void jb_survey_init(struct jb_survey *survey, struct jb_arena *arena, const struct jb_dag *dag,
                    const uint32_t *position, const double *shortest, uint32_t cores)
{
    *survey = (struct jb_survey){.dag = dag,
                                 .position = position,
                                 .shortest = shortest,
                                 .cores = cores,
                                 .head = JB_ARRAY(arena, double, dag->task_count),
                                 .tail = JB_ARRAY(arena, double, dag->task_count),
                                 .inside = JB_ARRAY(arena, struct jb_keyed, dag->task_count),
                                 .chosen = JB_ARRAY(arena, struct jb_keyed, dag->task_count),
                                 .spare = JB_ARRAY(arena, struct jb_keyed, dag->task_count)};
}

static double distance_of(struct jb_survey *survey, jb_task task, bool is_head)
{
    const struct jb_dag *dag = survey->dag;
    const struct jb_arc *arcs = is_head ? dag->in : dag->out;
    const uint32_t *first = is_head ? dag->first_in : dag->first_out;
    const double *distance = is_head ? survey->head : survey->tail;
    uint32_t origin = is_head ? survey->frame.from : survey->frame.to;
    double longest = origin == 0 || origin > dag->task_count ? 0 : -1;
    for (uint32_t k = first[task]; k < first[task + 1]; k++) {
        jb_task other = arcs[k].task;
        uint32_t position = survey->position[other];
        if (position == origin)
            longest = jb_max(longest, 0);
        else if (position > survey->frame.from && position < survey->frame.to &&
                 distance[other] >= 0)
            longest = jb_max(longest, distance[other] + survey->shortest[other]);
    }
    survey->steps += 2 + first[task + 1] - first[task];
    return longest;
}

void jb_survey_frame(struct jb_survey *survey, struct jb_frame frame)
{
    const jb_task *order = survey->dag->order;
    survey->frame = frame;
    survey->inside_count = 0;
    for (uint32_t k = frame.from; k + 1 < frame.to; k++)
        survey->head[order[k]] = distance_of(survey, order[k], true);
    for (uint32_t k = frame.to - 1; k-- > frame.from;) {
        jb_task j = order[k];
        survey->tail[j] = distance_of(survey, j, false);
        if (survey->head[j] >= 0 && survey->tail[j] >= 0)
            survey->inside[survey->inside_count++] = (struct jb_keyed){-survey->tail[j], j};
    }
    jb_sort_keyed(survey->inside, survey->spare, survey->inside_count);
    survey->steps += 20.0 * survey->inside_count;
}

static struct jb_window framed(const struct jb_survey *survey, enum jb_window_rule rule)
{
    const struct jb_dag *dag = survey->dag;
    struct jb_frame frame = survey->frame;
    return (struct jb_window){.rule = rule,
                              .from = frame.from > 0 ? dag->order[frame.from - 1] : JB_NO_TASK,
                              .to = frame.to <= dag->task_count ? dag->order[frame.to - 1]
                                                                : JB_NO_TASK};
}

/* Values at which to cut: the least, and the upper sides of the widest gaps at spread-out ranks. */
static uint32_t pick_thresholds(struct jb_survey *survey, const double *values, double *thresholds)
{
    struct jb_keyed *sorted = survey->chosen;
    uint32_t count = survey->inside_count;
    for (uint32_t k = 0; k < count; k++)
        sorted[k] = (struct jb_keyed){values[survey->inside[k].item], 0};
    jb_sort_keyed(sorted, survey->spare, count);
    survey->steps += 20.0 * count;
    uint32_t picked = 0;
    thresholds[picked++] = sorted[0].key;
    for (uint32_t band = 1, k = 1; band < MOST_THRESHOLDS; band++) {
        double share = band / (MOST_THRESHOLDS - 1.0);
        double widest = 0;
        for (; k < count * share * share && k + survey->cores < count; k++) {
            if (sorted[k].key - sorted[k - 1].key > widest) {
                widest = sorted[k].key - sorted[k - 1].key;
                thresholds[picked] = sorted[k].key;
            }
        }
        picked += widest > 0;
    }
    return picked;
}

/* The longest load window of those that leave out the tasks with less than its head. */
struct sweep {
    double length;
    struct jb_span span;
    struct jb_keyed *tails; /* a ring of the last `cores` members' */
    struct jb_keyed *heap;
};

struct sweeps {
    const struct jb_survey *survey;
    const double *durations;
    struct sweep each[MOST_THRESHOLDS];
};

/* Takes the tasks in by falling tail, so the least tails are always those taken last. */
static void sweep_load(const struct jb_survey *survey, const double *durations, struct sweep *sweep)
{
    struct sweep best = *sweep; /* a copy, since its neighbours belong to other threads */
    double head = best.span.window.head;
    uint32_t oldest = 0;
    uint32_t cores = survey->cores;
    struct jb_heap least_heads = {sweep->heap, 0};
    double work = 0;
    double margins = 0;
    uint32_t count = 0;
    double pending = 0;
    for (uint32_t k = 0; k < survey->inside_count; k++) {
        jb_task j = survey->inside[k].item;
        if (survey->head[j] >= head) {
            count++;
            work += durations[j];
            margins += survey->tail[j] - (count > cores ? sweep->tails[oldest].key : 0);
            sweep->tails[oldest].key = survey->tail[j];
            oldest = oldest + 1 < cores ? oldest + 1 : 0;
            if (count <= cores || survey->head[j] < -least_heads.entries[0].key) {
                margins += survey->head[j] + (count > cores ? jb_heap_pop(&least_heads).key : 0);
                jb_heap_push(&least_heads, -survey->head[j], j);
            }
            pending = count > cores ? (work + margins) / cores : 0;
        }
        bool ends_tie =
            k + 1 == survey->inside_count || survey->inside[k + 1].key != survey->inside[k].key;
        if (ends_tie && pending > best.length) {
            best.length = pending;
            best.span.window.tail = survey->tail[j];
            best.span.member_count = count;
            best.span.constant = margins / cores;
        }
    }
    *sweep = best;
}

static void sweep_part(void *arg, struct jb_part part)
{
    struct sweeps *sweeps = arg;
    for (uint32_t k = part.first; k < part.end; k++)
        sweep_load(sweeps->survey, sweeps->durations, &sweeps->each[k]);
}

double jb_survey_load(struct jb_survey *survey, const double *durations, struct jb_span *span)
{
    *span =
        (struct jb_span){.window = framed(survey, JB_WINDOW_LOAD), .share = 1.0 / survey->cores};
    double heads[MOST_THRESHOLDS];
    uint32_t count =
        survey->inside_count > survey->cores ? pick_thresholds(survey, survey->head, heads) : 0;
    /* Sweeps that run at once each need a stretch of the scratch arrays. */
    uint32_t stretch = survey->inside_count / MOST_THRESHOLDS;
    bool is_shared = stretch >= survey->cores && survey->inside_count > 3 * JB_PART_SIZE;
    struct sweeps sweeps = {.survey = survey, .durations = durations};
    for (uint32_t k = 0; k < count; k++) {
        uint32_t offset = is_shared ? k * stretch : 0;
        sweeps.each[k] = (struct sweep){0, *span, survey->chosen + offset, survey->spare + offset};
        sweeps.each[k].span.window.head = heads[k];
    }
    jb_team_run(
        is_shared ? survey->team : NULL,
        (struct jb_loop){.count = count, .part_size = 1, .work = sweep_part, .arg = &sweeps});
    survey->steps += 3.0 * survey->inside_count * count;
    double length = 0;
    for (uint32_t k = 0; k < count; k++) {
        if (sweeps.each[k].length > length) {
            length = sweeps.each[k].length;
            *span = sweeps.each[k].span;
        }
    }
    /* The running sums have rounding errors, and a bound must err on the low side. */
    span->constant = jb_max(0, span->constant - 1e-12 * length);
    return length;
}

void jb_survey_members(const struct jb_survey *survey, const struct jb_window *window,
                       jb_task *members)
{
    for (uint32_t k = 0; k < survey->inside_count; k++) {
        jb_task j = survey->inside[k].item;
        if (survey->head[j] >= window->head && survey->tail[j] >= window->tail)
            *members++ = j;
    }
}

/* Sorts the `wanted` longest tasks, and any that tie with them, into `chosen`. Returns how many. */
static uint32_t choose_longest(struct jb_survey *survey, size_t wanted)
{
    struct jb_heap kept = {survey->spare, 0};
    for (uint32_t k = 0; k < survey->inside_count; k++) {
        double seconds = survey->shortest[survey->inside[k].item];
        if (kept.count == wanted && seconds > kept.entries[0].key)
            jb_heap_pop(&kept);
        if (kept.count < wanted)
            jb_heap_push(&kept, seconds, k);
    }
    uint32_t count = 0;
    for (uint32_t k = 0; k < survey->inside_count; k++) {
        jb_task j = survey->inside[k].item;
        if (survey->shortest[j] >= kept.entries[0].key)
            survey->chosen[count++] = (struct jb_keyed){-survey->shortest[j], j};
    }
    jb_sort_keyed(survey->chosen, survey->spare, count);
    return count;
}

/* Among the (r - 1) * cores + 1 longest tasks, some core must run r. */
double jb_survey_rounds(struct jb_survey *survey, struct jb_span *span)
{
    *span = (struct jb_span){.window = framed(survey, JB_WINDOW_ROUNDS)};
    const struct jb_keyed *longest = survey->chosen;
    uint32_t count = choose_longest(survey, (size_t)MOST_ROUNDS * survey->cores);
    double head = JB_INFINITY;
    double tail = JB_INFINITY;
    for (uint32_t k = 0; k < count; k++) {
        head = jb_min(head, survey->head[longest[k].item]);
        tail = jb_min(tail, survey->tail[longest[k].item]);
        uint32_t rounds = k / survey->cores + 1;
        if ((k + 1 < count && longest[k + 1].key == longest[k].key) || rounds < 2 ||
            rounds > MOST_ROUNDS)
            continue;
        double length = head + tail;
        for (uint32_t r = 0; r < rounds; r++)
            length -= longest[k - r].key;
        if (length > span->constant) {
            span->constant = length;
            span->window.rounds = rounds;
            span->window.size = -longest[k].key;
        }
    }
    survey->steps += 25.0 * survey->inside_count;
    return span->constant;
}
