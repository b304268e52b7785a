#include "formats/json_census.h"

#include "formats/limits.h"

enum role {
    ROLE_NONE,
    ROLE_TASKS,
    ROLE_EDGES,
    ROLE_PARENTS, /* WfFormat's edges, which are spread over many arrays */
    ROLE_COUNT
};

struct census {
    int depth;
    enum role roles[JB_MAX_NESTING + 2]; /* of each open container */
    size_t commas[ROLE_COUNT];
    bool is_in_string;
    bool is_escaped;
    uint64_t tail;       /* the last string's last bytes, in lower case */
    size_t silent_bytes; /* since the last bracket or comma */
};

static uint64_t shift_in(uint64_t tail, char byte)
{
    return tail << 8 | (unsigned char)byte | ('a' - 'A');
}

static enum role role_of(uint64_t tail)
{
    static const struct {
        const char *key;
        enum role role;
    } keys[] = {{"tasks", ROLE_TASKS},
                {"jobs", ROLE_TASKS},
                {"edges", ROLE_EDGES},
                {"parents", ROLE_PARENTS}};
    for (size_t k = 0; k < sizeof keys / sizeof keys[0]; k++) {
        uint64_t key = 0;
        for (const char *c = keys[k].key; *c; c++)
            key = shift_in(key, *c);
        if (key == tail)
            return keys[k].role;
    }
    return ROLE_NONE;
}

/* Returns the place after the string, or the end of the chunk. */
static const char *skip_string(struct census *census, const char *next, const char *end)
{
    uint64_t tail = census->tail;
    bool is_escaped = census->is_escaped;
    for (; next < end && (*next != '"' || is_escaped); next++) {
        is_escaped = *next == '\\' && !is_escaped;
        tail = shift_in(tail, *next);
    }
    census->tail = tail;
    census->is_escaped = is_escaped;
    census->is_in_string = next == end;
    return next + (next < end);
}

/* False where the parser is sure to stop, so that there is no need to count on. */
static bool count_chunk(struct census *census, const char *next, const char *end)
{
    census->silent_bytes += (size_t)(end - next);
    if (census->is_in_string)
        next = skip_string(census, next, end);
    while (next < end) {
        char c = *next++;
        if (c == '"') {
            census->tail = 0;
            next = skip_string(census, next, end);
        } else if (c == ',') {
            census->commas[census->roles[census->depth]]++;
            census->silent_bytes = 0;
        } else if (c == '[' || c == '{') {
            if (census->depth > JB_MAX_NESTING)
                return false;
            enum role role = c == '[' ? role_of(census->tail) : ROLE_NONE;
            census->roles[++census->depth] = role;
            census->commas[role] = role == ROLE_PARENTS ? census->commas[role] : 0;
        } else if ((c == ']' || c == '}') && --census->depth <= 0) {
            return false;
        }
    }
    return census->silent_bytes <= 4 * (size_t)JB_MAX_STRETCH;
}

static size_t count_byte(const char *text, size_t length, char byte)
{
    /* Compilers make vector instructions of a loop of fixed length. */
    enum {
        STRIDE = 128
    };
    size_t count = 0;
    size_t k = 0;
    for (; k + STRIDE <= length; k += STRIDE) {
        unsigned char in_stride = 0;
        for (size_t lane = 0; lane < STRIDE; lane++)
            in_stride = (unsigned char)(in_stride + (text[k + lane] == byte));
        count += in_stride;
    }
    for (; k < length; k++)
        count += text[k] == byte;
    return count;
}

/* Every task is an object, and all edges but one follow a comma. Far quicker than the census. */
static bool is_surely_within_limits(struct jb_input *input)
{
    size_t objects = 0;
    size_t commas = 0;
    /* A chunk without a comma may be the start of gigabytes that are not JSON. */
    for (size_t new_commas = 1; input->length > 0 && new_commas > 0;) {
        new_commas = count_byte(input->text, input->length, ',');
        objects += count_byte(input->text, input->length, '{');
        commas += new_commas;
        if (objects > JB_MAX_FILE_TASKS || commas >= JB_MAX_FILE_EDGES || jb_input_advance(input))
            return false;
    }
    return input->length == 0;
}

static int take_census(struct jb_input *input)
{
    struct census census = {0};
    int status = 0;
    bool goes_on = true;
    while (status == 0 && goes_on && input->length > 0) {
        goes_on = count_chunk(&census, input->text, input->text + input->length);
        status = jb_check_counts(census.commas[ROLE_TASKS] + 1,
                                 census.commas[ROLE_EDGES] + census.commas[ROLE_PARENTS] + 1);
        if (status == 0 && goes_on && jb_input_advance(input) == JB_ERROR_FILE)
            status = JB_ERROR_FILE;
    }
    return status ? status : jb_input_rewind(input);
}

int jb_json_census(struct jb_input *input)
{
    if (!jb_input_may_be_large(input, sizeof "{\"id\":1}"))
        return 0;
    int status = 0;
    bool is_needed = true;
    if (input->size >= 0 && jb_input_mark(input) == 0) {
        is_needed = !is_surely_within_limits(input);
        status = jb_input_rewind(input);
    }
    /* Without room for a pipe's copy, the readers still stop at the limits, only later. */
    if (status == 0 && is_needed && jb_input_mark(input) == 0)
        status = take_census(input);
    return status ? jb_fail(status, "%s: %s", input->name, jb_last_error()) : 0;
}
