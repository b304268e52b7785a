#include "formats/certificate_json.h"

#include <stdlib.h>

static const char *const delay_rules[] = {
    [JB_DELAYS_IGNORED] = "ignored", [JB_DELAYS_CUT] = "cut", [JB_DELAYS_SCALED] = "scaled", NULL};
static const char *const window_rules[] = {
    [JB_WINDOW_LOAD] = "load", [JB_WINDOW_ROUNDS] = "rounds", NULL};

static void write_value(struct jb_json_writer *writer, const void *values, uint32_t index)
{
    jb_json_number(writer, NULL, ((const double *)values)[index]);
}

static void write_values(struct jb_json_writer *writer, const char *key, const double *values,
                         uint32_t count)
{
    if (!values)
        return;
    jb_json_begin_array(writer, key, JB_JSON_INLINE);
    jb_json_items(writer, count, write_value, values);
    jb_json_end(writer);
}

static void write_window(struct jb_json_writer *writer, const struct jb_window *window)
{
    jb_json_begin_object(writer, NULL, JB_JSON_INLINE);
    jb_json_string(writer, "rule", window_rules[window->rule]);
    if (window->from != JB_NO_TASK)
        jb_json_number(writer, "from", window->from);
    if (window->to != JB_NO_TASK)
        jb_json_number(writer, "to", window->to);
    jb_json_nonzero(writer, "rounds", window->rounds);
    jb_json_nonzero(writer, "head", window->head);
    jb_json_nonzero(writer, "tail", window->tail);
    jb_json_nonzero(writer, "size", window->size);
    jb_json_number(writer, "flow", window->flow);
    jb_json_end(writer);
}

static void write_certificate(struct jb_json_writer *writer, const char *key,
                              const struct jb_certificate *certificate, const jb_graph *graph)
{
    jb_json_begin_object(writer, key, JB_JSON_LINES);
    jb_json_nonzero(writer, "price", certificate->price);
    jb_json_nonzero(writer, "load_share", certificate->load_share);
    if (certificate->delay_rule != JB_DELAYS_IGNORED)
        jb_json_string(writer, "delay_rule", delay_rules[certificate->delay_rule]);
    jb_json_nonzero(writer, "delay_ratio", certificate->delay_ratio);
    jb_json_nonzero(writer, "min_duration", certificate->min_duration);
    write_values(writer, "task_flow", certificate->task_flow, graph->task_count);
    write_values(writer, "edge_flow", certificate->edge_flow, graph->edges.count);
    write_values(writer, "sender_price", certificate->sender_price, graph->task_count);
    write_values(writer, "receiver_price", certificate->receiver_price, graph->task_count);
    write_values(writer, "pair_weight", certificate->pair_weight, graph->task_count);
    if (certificate->window_count > 0) {
        jb_json_begin_array(writer, "windows", JB_JSON_LINES);
        for (size_t k = 0; k < certificate->window_count; k++)
            write_window(writer, &certificate->windows[k]);
        jb_json_end(writer);
    }
    jb_json_end(writer);
}

void jb_certificates_write(struct jb_json_writer *writer, const char *key, const jb_plan *plan)
{
    jb_json_begin_object(writer, key, JB_JSON_LINES);
    write_certificate(writer, "makespan", &plan->makespan_certificate, plan->graph);
    write_certificate(writer, "energy", &plan->energy_certificate, plan->graph);
    jb_json_end(writer);
}

static void read_value(struct jb_json_reader *reader, void *list)
{
    double value = 0;
    jb_json_read_number(reader, &value);
    jb_json_append(reader, list, &value, sizeof value);
}

static void read_values(struct jb_json_reader *reader, void *list)
{
    jb_json_read_array(reader, read_value, list);
}

static void read_index(struct jb_json_reader *reader, void *target)
{
    int index = 0;
    jb_json_read_integer(reader, &index);
    if (index < 0)
        jb_json_fail(reader, reader->token.line, "%s must not be negative", reader->key);
    *(uint32_t *)target = (uint32_t)index;
}

static void read_window_rule(struct jb_json_reader *reader, void *target)
{
    *(enum jb_window_rule *)target = (enum jb_window_rule)jb_json_choice(reader, window_rules);
}

static void read_delay_rule(struct jb_json_reader *reader, void *target)
{
    *(enum jb_delay_rule *)target = (enum jb_delay_rule)jb_json_choice(reader, delay_rules);
}

static void read_window(struct jb_json_reader *reader, void *list)
{
    static const struct jb_json_field fields[] = {
        {"rule", read_window_rule, offsetof(struct jb_window, rule), JB_JSON_REQUIRED},
        {"from", read_index, offsetof(struct jb_window, from), JB_JSON_OPTIONAL},
        {"to", read_index, offsetof(struct jb_window, to), JB_JSON_OPTIONAL},
        {"rounds", read_index, offsetof(struct jb_window, rounds), JB_JSON_OPTIONAL},
        {"head", jb_json_read_number, offsetof(struct jb_window, head), JB_JSON_OPTIONAL},
        {"tail", jb_json_read_number, offsetof(struct jb_window, tail), JB_JSON_OPTIONAL},
        {"size", jb_json_read_number, offsetof(struct jb_window, size), JB_JSON_OPTIONAL},
        {"flow", jb_json_read_number, offsetof(struct jb_window, flow), JB_JSON_REQUIRED},
        {0}};
    struct jb_window window = {.from = JB_NO_TASK, .to = JB_NO_TASK};
    jb_json_read_object(reader, fields, &window);
    jb_json_append(reader, list, &window, sizeof window);
}

static void read_windows(struct jb_json_reader *reader, void *list)
{
    jb_json_read_array(reader, read_window, list);
}

#define AT(member) offsetof(struct jb_certificate_draft, member)

static void read_certificate(struct jb_json_reader *reader, void *draft)
{
    static const struct jb_json_field fields[] = {
        {"price", jb_json_read_number, AT(figures.price), JB_JSON_OPTIONAL},
        {"load_share", jb_json_read_number, AT(figures.load_share), JB_JSON_OPTIONAL},
        {"delay_rule", read_delay_rule, AT(figures.delay_rule), JB_JSON_OPTIONAL},
        {"delay_ratio", jb_json_read_number, AT(figures.delay_ratio), JB_JSON_OPTIONAL},
        {"min_duration", jb_json_read_number, AT(figures.min_duration), JB_JSON_OPTIONAL},
        {"task_flow", read_values, AT(task_flow), JB_JSON_OPTIONAL},
        {"edge_flow", read_values, AT(edge_flow), JB_JSON_OPTIONAL},
        {"sender_price", read_values, AT(sender_price), JB_JSON_OPTIONAL},
        {"receiver_price", read_values, AT(receiver_price), JB_JSON_OPTIONAL},
        {"pair_weight", read_values, AT(pair_weight), JB_JSON_OPTIONAL},
        {"windows", read_windows, AT(windows), JB_JSON_OPTIONAL},
        {0}};
    jb_json_read_object(reader, fields, draft);
}

void jb_certificates_read(struct jb_json_reader *reader, void *target)
{
    static const struct jb_json_field fields[] = {
        {"makespan", read_certificate, offsetof(struct jb_certificate_drafts, makespan),
         JB_JSON_OPTIONAL},
        {"energy", read_certificate, offsetof(struct jb_certificate_drafts, energy),
         JB_JSON_OPTIONAL},
        {0}};
    if (reader->token.kind == JB_TOKEN_NULL || !jb_json_expect(reader, JB_TOKEN_OBJECT))
        return;
    jb_json_read_object(reader, fields, target);
    jb_json_blame(reader, "certificate");
}

static int attach_windows(struct jb_certificate *certificate, const struct jb_json_list *windows,
                          const jb_task *new_number, uint32_t task_count)
{
    if (windows->count == 0)
        return 0;
    certificate->windows = jb_arena_copy(&certificate->arena, windows->items, windows->count,
                                         sizeof(struct jb_window));
    if (!certificate->windows)
        return jb_out_of_memory();
    certificate->window_count = windows->count;
    for (size_t k = 0; k < windows->count; k++) {
        jb_task *ends[] = {&certificate->windows[k].from, &certificate->windows[k].to};
        for (size_t side = 0; side < JB_COUNT(ends); side++) {
            if (*ends[side] == JB_NO_TASK)
                continue;
            if (*ends[side] >= task_count)
                return jb_fail(JB_ERROR_CHECK, "certificate: windows[%zu] names no task", k);
            *ends[side] = jb_renumber(new_number, *ends[side]);
        }
    }
    return 0;
}

static int attach(struct jb_certificate *certificate, const struct jb_certificate_draft *draft,
                  const jb_graph *graph, const struct jb_renumbering *renumbering)
{
    const struct {
        const char *key;
        const struct jb_json_list *given;
        double **values;
        bool by_edge;
    } arrays[] = {
        {"task_flow", &draft->task_flow, &certificate->task_flow, false},
        {"edge_flow", &draft->edge_flow, &certificate->edge_flow, true},
        {"sender_price", &draft->sender_price, &certificate->sender_price, false},
        {"receiver_price", &draft->receiver_price, &certificate->receiver_price, false},
        {"pair_weight", &draft->pair_weight, &certificate->pair_weight, false},
    };
    *certificate = draft->figures;
    for (size_t a = 0; a < JB_COUNT(arrays); a++) {
        const double *given = arrays[a].given->items;
        uint32_t count = arrays[a].by_edge ? graph->edges.count : graph->task_count;
        if (!given)
            continue;
        if (arrays[a].given->count != count)
            return jb_fail(JB_ERROR_CHECK, "certificate: %s has %zu values, but needs %u",
                           arrays[a].key, arrays[a].given->count, count);
        double *values = *arrays[a].values = JB_ARRAY(&certificate->arena, double, count);
        if (!values)
            return jb_out_of_memory();
        const uint32_t *new_number = arrays[a].by_edge ? renumbering->edges : renumbering->tasks;
        for (uint32_t k = 0; k < count; k++)
            values[jb_renumber(new_number, k)] = given[k];
    }
    return attach_windows(certificate, &draft->windows, renumbering->tasks, graph->task_count);
}

int jb_certificates_attach(jb_plan *plan, const struct jb_certificate_drafts *drafts,
                           const struct jb_renumbering *renumbering)
{
    int status = attach(&plan->makespan_certificate, &drafts->makespan, plan->graph, renumbering);
    return status ? status
                  : attach(&plan->energy_certificate, &drafts->energy, plan->graph, renumbering);
}

static void free_draft(struct jb_certificate_draft *draft)
{
    free(draft->task_flow.items);
    free(draft->edge_flow.items);
    free(draft->sender_price.items);
    free(draft->receiver_price.items);
    free(draft->pair_weight.items);
    free(draft->windows.items);
}

void jb_certificate_drafts_free(struct jb_certificate_drafts *drafts)
{
    free_draft(&drafts->makespan);
    free_draft(&drafts->energy);
}
