/*
 * Writes a long array in rounds: a team drafts the text of one while the caller writes the last.
 * Only the caller touches the stream, so errno and signals reach it as they would without a team.
 */
#include "formats/json_writer.h"
#include "formats/json_writer_state.h"
#include "formats/output.h"
#include "solver/base/team.h"

#include <stdlib.h>
#include <string.h>

enum {
    DRAFTS_IN_A_ROUND = 8,
    LINES_IN_A_DRAFT = 1024,
    NUMBERS_IN_A_DRAFT = 4096,
    FEWEST_ROUNDS = 2
};

struct array {
    struct jb_json_writer *writer;
    jb_json_item_fn write_item;
    const void *subject;
    uint32_t count;
    uint32_t draft_size;
};

struct round {
    const struct array *array;
    struct jb_part items;
    struct jb_json_writer drafts[DRAFTS_IN_A_ROUND];
};

static void write_items(struct jb_json_writer *writer, const struct array *array, uint32_t first,
                        uint32_t end)
{
    for (uint32_t k = first; k < end; k++)
        array->write_item(writer, array->subject, k);
}

static void draft_part(void *arg, struct jb_part part)
{
    struct round *round = arg;
    write_items(&round->drafts[part.first / round->array->draft_size], round->array,
                round->items.first + part.first, round->items.first + part.end);
}

static uint32_t end_after(const struct array *array, uint32_t first, uint32_t most)
{
    return array->count - first < most ? array->count : first + most;
}

static void begin_round(struct jb_team *team, struct round *round, const struct array *array,
                        uint32_t first)
{
    round->array = array;
    round->items =
        (struct jb_part){first, end_after(array, first, DRAFTS_IN_A_ROUND * array->draft_size)};
    for (int k = 0; k < DRAFTS_IN_A_ROUND; k++) {
        struct jb_json_writer *draft = &round->drafts[k];
        draft->status = 0;
        draft->used = 0;
        draft->depth = array->writer->depth;
        memcpy(draft->open, array->writer->open, sizeof draft->open);
    }
    jb_team_begin(team, (struct jb_loop){.count = round->items.end - first,
                                         .part_size = array->draft_size,
                                         .work = draft_part,
                                         .arg = round});
}

/* A draft that overflowed or failed is written afresh, which also gives this thread the message. */
static void write_round(const struct round *round)
{
    const struct jb_json_writer *draft = round->drafts;
    for (uint32_t first = round->items.first, end; first < round->items.end; first = end, draft++) {
        const struct array *array = round->array;
        end = end_after(array, first, array->draft_size);
        jb_json_flush(array->writer);
        if (draft->status)
            write_items(array->writer, array, first, end);
        else
            fwrite(draft->buffer, 1, draft->used, array->writer->output->stream);
    }
}

static void write_in_rounds(struct jb_team *team, struct round rounds[2], const struct array *array)
{
    /* After the first item, which has no comma, every draft starts from the same state. */
    write_items(array->writer, array, 0, 1);
    int turn = 0;
    for (uint32_t first = 1; first < array->count; turn = !turn) {
        begin_round(team, &rounds[turn], array, first);
        write_round(&rounds[!turn]);
        jb_output_hasten(array->writer->output);
        jb_team_finish(team);
        first = rounds[turn].items.end;
    }
    write_round(&rounds[!turn]);
}

void jb_json_items(struct jb_json_writer *writer, uint32_t count, jb_json_item_fn write_item,
                   const void *subject)
{
    struct array array = {writer, write_item, subject, count,
                          writer->open[writer->depth - 1].is_inline ? NUMBERS_IN_A_DRAFT
                                                                    : LINES_IN_A_DRAFT};
    /* A write that may block for ever must stay open to cancellation, so it gets no team. */
    bool is_shared = count >= FEWEST_ROUNDS * DRAFTS_IN_A_ROUND * array.draft_size &&
                     writer->output && jb_output_is_a_file(writer->output);
    struct round *rounds = is_shared ? calloc(2, sizeof *rounds) : NULL;
    struct jb_team *team = rounds ? jb_team_new(0) : NULL;
    if (team)
        write_in_rounds(team, rounds, &array);
    else
        write_items(writer, &array, 0, count);
    jb_team_free(team);
    free(rounds);
}
