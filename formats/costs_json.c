#include "formats/costs_json.h"

#include "formats/documents.h"
#include "formats/json_values.h"
#include "solver/base/memory.h"
#include "solver/model/quantity.h"

#include <stdlib.h>

#define COSTS_FORMAT "joulebound-costs"

static const double slowest_speed = 1e-6;

struct costs_draft {
    jb_sample_fn take;
    void *arg;
    bool is_foreign;
};

struct kind_draft {
    char *kind;
    struct jb_json_list samples;
};

struct sample_draft {
    double numbers[3];
    size_t count;
};

int jb_sample_check(struct jb_sample sample)
{
    if (jb_check_quantity("size", sample.size) || jb_check_share("speed", sample.speed) ||
        jb_check_quantity("seconds", sample.seconds))
        return JB_ERROR_INVALID;
    if (sample.speed < slowest_speed || sample.seconds == 0)
        return jb_fail(JB_ERROR_INVALID, "a sample needs a speed from %g, and seconds above 0",
                       slowest_speed);
    return 0;
}

static void read_number(struct jb_json_reader *reader, void *target)
{
    struct sample_draft *draft = target;
    if (draft->count < JB_COUNT(draft->numbers))
        jb_json_read_number(reader, &draft->numbers[draft->count]);
    draft->count++;
}

static void read_sample(struct jb_json_reader *reader, void *samples)
{
    struct sample_draft draft = {0};
    jb_json_read_array(reader, read_number, &draft);
    if (draft.count != JB_COUNT(draft.numbers))
        jb_json_fail(reader, reader->token.line, "a sample is [size, speed, seconds]");
    struct jb_sample sample = {draft.numbers[0], draft.numbers[1], draft.numbers[2]};
    if (reader->status == 0 && jb_json_check(reader, reader->token.line, jb_sample_check(sample)))
        jb_json_append(reader, samples, &sample, sizeof sample);
}

static void read_samples(struct jb_json_reader *reader, void *samples)
{
    jb_json_read_array(reader, read_sample, samples);
}

static void read_kind(struct jb_json_reader *reader, void *target)
{
    static const struct jb_json_field fields[] = {
        {"kind", jb_json_read_string, offsetof(struct kind_draft, kind), JB_JSON_REQUIRED},
        {"samples", read_samples, offsetof(struct kind_draft, samples), JB_JSON_REQUIRED},
        {0}};
    const struct costs_draft *costs = target;
    struct kind_draft draft = {0};
    size_t line = reader->token.line;
    jb_json_read_object(reader, fields, &draft);
    if (!draft.kind)
        jb_json_fail(reader, line, "kind must be a string");
    const struct jb_sample *samples = draft.samples.items;
    for (size_t k = 0; reader->status == 0 && k < draft.samples.count; k++)
        jb_json_check(reader, line, costs->take(costs->arg, draft.kind, samples[k]));
    free(draft.kind);
    free(draft.samples.items);
}

static void read_kinds(struct jb_json_reader *reader, void *draft)
{
    jb_json_read_array(reader, read_kind, draft);
}

static void read_costs(struct jb_json_reader *reader, void *target)
{
    static const struct jb_json_field fields[] = {{"kinds", read_kinds, 0, JB_JSON_REQUIRED}, {0}};
    struct costs_draft *draft = target;
    jb_json_read_document(reader, COSTS_FORMAT, fields, draft);
    draft->is_foreign = reader->is_foreign;
}

int jb_costs_read(const char *path, jb_sample_fn take, void *arg, bool *is_foreign)
{
    struct costs_draft draft = {.take = take, .arg = arg};
    struct jb_input input;
    int status = jb_input_open(&input, path, NULL);
    if (status == 0)
        status = jb_json_read(&input, read_costs, &draft, NULL, NULL);
    jb_input_close(&input);
    *is_foreign = draft.is_foreign;
    return status;
}

void jb_costs_write_begin(struct jb_json_writer *writer)
{
    jb_json_begin_document(writer, NULL, COSTS_FORMAT, JB_FORMAT_VERSION);
    jb_json_begin_array(writer, "kinds", JB_JSON_LINES);
}

void jb_costs_write_kind(struct jb_json_writer *writer, const char *kind,
                         const struct jb_sample *samples, size_t count)
{
    jb_json_begin_object(writer, NULL, JB_JSON_INLINE);
    jb_json_string(writer, "kind", kind);
    jb_json_begin_array(writer, "samples", JB_JSON_INLINE);
    for (size_t k = 0; k < count; k++) {
        jb_json_begin_array(writer, NULL, JB_JSON_INLINE);
        jb_json_number(writer, NULL, samples[k].size);
        jb_json_number(writer, NULL, samples[k].speed);
        jb_json_number(writer, NULL, samples[k].seconds);
        jb_json_end(writer);
    }
    jb_json_end(writer);
    jb_json_end(writer);
}

void jb_costs_write_end(struct jb_json_writer *writer)
{
    jb_json_end(writer);
    jb_json_end(writer);
}
