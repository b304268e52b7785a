#include "formats/json_reader.h"

#include "formats/documents.h"
#include "formats/json_census.h"
#include "formats/json_values.h"
#include "formats/limits.h"

#include <stdarg.h>
#include <string.h>
#include <strings.h>

enum {
    MAX_WARNINGS = 20
};

void jb_json_fail(struct jb_json_reader *reader, size_t line, const char *format, ...)
{
    if (reader->status)
        return;
    char message[JB_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    jb_json_check(reader, line, jb_fail(JB_ERROR_INVALID, "%s", message));
}

bool jb_json_check(struct jb_json_reader *reader, size_t line, int status)
{
    if (status && !reader->status) {
        reader->status = status;
        reader->fault_line = line;
    }
    return status == 0;
}

void jb_json_blame(struct jb_json_reader *reader, const char *format, ...)
{
    if (!reader->status)
        return;
    char place[JB_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(place, sizeof place, format, arguments);
    va_end(arguments);
    jb_set_error("%s: %s", place, jb_last_error());
}

void jb_json_warn(struct jb_json_reader *reader, size_t line, const char *topic, const char *format,
                  ...)
{
    uint32_t count = reader->warned_of.count;
    if (reader->status || count > MAX_WARNINGS || jb_names_add(&reader->warned_of, topic) < count)
        return;
    char message[JB_MESSAGE_SIZE];
    size_t used = (size_t)snprintf(message, sizeof message,
                                   "%.500s: line %zu: ", reader->tokens.input->name, line);
    va_list arguments;
    va_start(arguments, format);
    if (count < MAX_WARNINGS)
        vsnprintf(message + used, sizeof message - used, format, arguments);
    else
        snprintf(message + used, sizeof message - used, "further warnings are left out");
    va_end(arguments);
    if (jb_names_add(&reader->warnings, message) == JB_NO_NAME)
        jb_json_check(reader, line, jb_out_of_memory());
}

static bool has_stopped(const struct jb_json_reader *reader)
{
    return reader->token.kind == JB_TOKEN_ERROR || reader->token.kind == JB_TOKEN_END;
}

static void advance(struct jb_json_reader *reader)
{
    if (has_stopped(reader))
        return;
    struct jb_token *token = &reader->token;
    *token = jb_json_tokens_next(&reader->tokens);
    reader->depth += token->kind == JB_TOKEN_OBJECT || token->kind == JB_TOKEN_ARRAY;
    reader->depth -= token->kind == JB_TOKEN_CLOSE;
    if (token->kind == JB_TOKEN_ERROR && !reader->status)
        jb_json_check(reader, token->line,
                      jb_fail(reader->tokens.lexer->status, "%s", token->text));
    if (reader->depth > JB_MAX_NESTING) {
        jb_json_fail(reader, token->line, "values are nested more than %d deep", JB_MAX_NESTING);
        token->kind = JB_TOKEN_ERROR;
    }
}

/* Moves on to the next key or item of the container that is open at `depth`, if there is one. */
static bool next_member(struct jb_json_reader *reader, int depth)
{
    while (reader->depth > depth && !has_stopped(reader))
        advance(reader);
    advance(reader);
    return reader->depth >= depth && !has_stopped(reader);
}

bool jb_json_expect(struct jb_json_reader *reader, enum jb_token_kind kind)
{
    static const char *const kinds[JB_TOKEN_ERROR + 1] = {
        [JB_TOKEN_NULL] = "null",        [JB_TOKEN_BOOL] = "true or false",
        [JB_TOKEN_NUMBER] = "a number",  [JB_TOKEN_STRING] = "a string in quotes",
        [JB_TOKEN_OBJECT] = "an object", [JB_TOKEN_ARRAY] = "an array"};
    const struct jb_token *token = &reader->token;
    if (token->kind == kind)
        return true;
    const char *quote = token->kind == JB_TOKEN_STRING ? "\"" : "";
    if (token->kind < JB_TOKEN_CLOSE)
        jb_json_fail(reader, token->line, "%s: expected %s, not %s%.60s%s", reader->key,
                     kinds[kind], quote,
                     token->length > 0 || *quote ? token->text : kinds[token->kind], quote);
    return false;
}

void jb_json_read_array(struct jb_json_reader *reader, jb_json_read_fn read_item, void *target)
{
    if (!jb_json_expect(reader, JB_TOKEN_ARRAY))
        return;
    const char *key = reader->key;
    for (int depth = reader->depth; !reader->status && next_member(reader, depth);) {
        reader->key = key;
        read_item(reader, target);
    }
}

/* A table of fields, and how far it has been read. */
struct form {
    const struct jb_json_field *fields;
    void *base;
    uint32_t seen;
};

/* In any letter case. Called for every key of a file, so most are told apart by one byte. */
static bool is_key(const struct jb_token *token, const char *key)
{
    const char case_bit = 'a' - 'A';
    size_t k = 0;
    for (; key[k]; k++) {
        char lower = (char)(key[k] | case_bit);
        if (token->text[k] != key[k] &&
            (lower < 'a' || lower > 'z' || (token->text[k] | case_bit) != lower))
            return false;
    }
    return k == token->length;
}

/* If the current key is one of `form`, reads its value. */
static bool read_field(struct jb_json_reader *reader, struct form *form)
{
    const struct jb_json_field *field = form->fields;
    while (field->key && !is_key(&reader->token, field->key))
        field++;
    if (!field->key)
        return false;
    uint32_t bit = 1U << (field - form->fields);
    bool is_repeated = form->seen & bit;
    if (is_repeated)
        jb_json_fail(reader, reader->token.line, "the key \"%s\" appears twice", field->key);
    form->seen |= bit;
    bool was_sound = reader->status == 0;
    advance(reader);
    reader->key = field->key;
    if (was_sound && reader->status)
        jb_json_blame(reader, "%s", field->key);
    else if (was_sound || (field->need == JB_JSON_IDENTIFIES && !is_repeated))
        field->read(reader, (char *)form->base + field->offset);
    return true;
}

static void read_members(struct jb_json_reader *reader, struct form *form, struct form *header)
{
    for (int depth = reader->depth; next_member(reader, depth);) {
        if (read_field(reader, form) || (header && read_field(reader, header)))
            continue;
        jb_json_warn(reader, reader->token.line, reader->token.text,
                     "unknown key \"%.100s\" is ignored", reader->token.text);
        advance(reader);
    }
}

static void require_fields(struct jb_json_reader *reader, size_t line, const struct form *form)
{
    for (unsigned k = 0; form->fields[k].key; k++)
        if (form->fields[k].need != JB_JSON_OPTIONAL && !(form->seen & 1U << k))
            jb_json_fail(reader, line, "the key \"%s\" is missing", form->fields[k].key);
}

uint32_t jb_json_read_object(struct jb_json_reader *reader, const struct jb_json_field *fields,
                             void *base)
{
    struct form form = {fields, base, 0};
    size_t line = reader->token.line;
    if (jb_json_expect(reader, JB_TOKEN_OBJECT)) {
        read_members(reader, &form, NULL);
        require_fields(reader, line, &form);
    }
    return form.seen;
}

/* Whatever else is wrong with a file of another format or version, that is the thing to say. */
static bool disown(struct jb_json_reader *reader)
{
    bool is_first = !reader->is_foreign;
    if (is_first)
        reader->status = 0;
    reader->is_foreign = true;
    return is_first;
}

static void read_format(struct jb_json_reader *reader, void *target)
{
    const char *format = *(const char **)target;
    if (!jb_json_expect(reader, JB_TOKEN_STRING) ||
        strcasecmp_l(reader->token.text, format, reader->c_locale) == 0)
        return;
    reader->is_foreign = false; /* this outranks a version */
    disown(reader);
    jb_json_fail(reader, reader->token.line, "the format is \"%.100s\", but a %s is needed here",
                 reader->token.text, format);
}

static void read_version(struct jb_json_reader *reader, void *target)
{
    int version = JB_FORMAT_VERSION;
    jb_json_read_count(reader, &version);
    if (version > JB_FORMAT_VERSION && disown(reader))
        jb_json_fail(reader, reader->token.line,
                     "%s version %d is newer than Joulebound %s, which reads up to version %d",
                     *(const char **)target, version, jb_version(), JB_FORMAT_VERSION);
}

bool jb_json_read_document(struct jb_json_reader *reader, const char *format,
                           const struct jb_json_field *fields, void *base)
{
    static const struct jb_json_field header_fields[] = {
        {"format", read_format, 0, JB_JSON_IDENTIFIES},
        {"version", read_version, 0, JB_JSON_IDENTIFIES},
        {0}};
    struct form header = {header_fields, &format, 0};
    struct form form = {fields, base, 0};
    size_t line = reader->token.line;
    bool is_embedded = reader->depth > (reader->token.kind == JB_TOKEN_NULL ? 0 : 1);
    if ((is_embedded && reader->token.kind == JB_TOKEN_NULL) ||
        !jb_json_expect(reader, JB_TOKEN_OBJECT))
        return false;
    read_members(reader, &form, &header);
    if (is_embedded && !form.seen && !header.seen)
        return false;
    if (!is_embedded && !(header.seen & 1U) && !has_stopped(reader) && disown(reader))
        jb_json_fail(reader, line, "this is not a %s file: it lacks \"format\": \"%s\"", format,
                     format);
    if (!is_embedded)
        require_fields(reader, line, &header);
    require_fields(reader, line, &form);
    return reader->status == 0;
}

static void log_warnings(const struct jb_json_reader *reader, jb_log_fn log, void *log_arg)
{
    for (uint32_t k = 0; log && !reader->is_foreign && k < reader->warnings.count; k++)
        log(JB_LOG_WARNING, jb_names_text(&reader->warnings, k), log_arg);
}

int jb_json_read(struct jb_input *input, jb_json_read_fn read, void *target, jb_log_fn log,
                 void *log_arg)
{
    int status = jb_json_census(input);
    if (status)
        return status;
    struct jb_json_reader reader = {.key = "the top level",
                                    .c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0)};
    if (!reader.c_locale)
        return jb_out_of_memory();
    if (jb_json_check(&reader, 1, jb_json_tokens_open(&reader.tokens, input))) {
        advance(&reader);
        read(&reader, target);
    }
    if (reader.status == 0)
        advance(&reader); /* to find anything that trails the value */
    jb_json_tokens_close(&reader.tokens);

    /* The callback may call the library, and so replace the message. */
    char message[JB_MESSAGE_SIZE];
    snprintf(message, sizeof message, "%s", jb_last_error());
    log_warnings(&reader, log, log_arg);
    if (reader.status)
        jb_set_error("%s: line %zu: %s", input->name, reader.fault_line, message);
    jb_names_free(&reader.warned_of);
    jb_names_free(&reader.warnings);
    freelocale(reader.c_locale);
    return reader.status;
}
