#include "formats/json_values.h"

#include "formats/number.h"
#include "formats/text.h"
#include "solver/base/memory.h"
#include "solver/model/quantity.h"

#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool parse_number(struct jb_json_reader *reader, double *value)
{
    if (!jb_json_expect(reader, JB_TOKEN_NUMBER))
        return false;
    if (jb_parse_plain_number(value, reader->token.text))
        return true;
    errno = 0;
    double number = strtod_l(reader->token.text, NULL, reader->c_locale);
    if (!isfinite(number) || (number == 0 && errno == ERANGE)) {
        jb_json_fail(reader, reader->token.line, "%s: %.60s is too %s", reader->key,
                     reader->token.text, number == 0 ? "near 0" : "large to be finite");
        return false;
    }
    *value = number;
    return true;
}

void jb_json_read_number(struct jb_json_reader *reader, void *target)
{
    parse_number(reader, target);
}

void jb_json_read_figure(struct jb_json_reader *reader, void *target)
{
    if (reader->token.kind == JB_TOKEN_NULL)
        *(double *)target = NAN;
    else
        parse_number(reader, target);
}

static void read_checked(struct jb_json_reader *reader, double *target,
                         int (*check)(const char *key, double value))
{
    double value;
    if (parse_number(reader, &value) &&
        jb_json_check(reader, reader->token.line, check(reader->key, value)))
        *target = value;
}

static int check_positive(const char *key, double value)
{
    return value == 0 ? jb_fail(JB_ERROR_INVALID, "%s must be above 0", key)
                      : jb_check_quantity(key, value);
}

static int check_alpha(const char *key, double value)
{
    (void)key;
    return jb_check_alpha(value);
}

void jb_json_read_quantity(struct jb_json_reader *reader, void *target)
{
    read_checked(reader, target, jb_check_quantity);
}

void jb_json_read_positive(struct jb_json_reader *reader, void *target)
{
    read_checked(reader, target, check_positive);
}

void jb_json_read_share(struct jb_json_reader *reader, void *target)
{
    read_checked(reader, target, jb_check_share);
}

void jb_json_read_alpha(struct jb_json_reader *reader, void *target)
{
    read_checked(reader, target, check_alpha);
}

static void read_whole(struct jb_json_reader *reader, int *target, int least)
{
    double value;
    if (!parse_number(reader, &value))
        return;
    if (value >= least && value <= INT_MAX && value == floor(value))
        *target = (int)value;
    else
        jb_json_fail(reader, reader->token.line, "%s must be a whole number%s, not %.60s",
                     reader->key,
                     value > INT_MAX ? " below 2^31"
                     : least == 1    ? " above 0"
                                     : "",
                     reader->token.text);
}

void jb_json_read_integer(struct jb_json_reader *reader, void *target)
{
    read_whole(reader, target, INT_MIN);
}

void jb_json_read_count(struct jb_json_reader *reader, void *target)
{
    read_whole(reader, target, 1);
}

void jb_json_read_bool(struct jb_json_reader *reader, void *target)
{
    if (jb_json_expect(reader, JB_TOKEN_BOOL))
        *(bool *)target = strcmp(reader->token.text, "true") == 0;
}

const char *jb_json_text(struct jb_json_reader *reader)
{
    const struct jb_token *token = &reader->token;
    if (!jb_json_expect(reader, JB_TOKEN_STRING))
        return NULL;
    if (token->length > JB_MAX_TEXT)
        jb_json_fail(reader, token->line, "%s is longer than %d bytes", reader->key, JB_MAX_TEXT);
    else if (strlen(token->text) != token->length)
        jb_json_fail(reader, token->line, "%s must not hold the character U+0000", reader->key);
    else if (!jb_utf8_is_valid(token->text))
        jb_json_fail(reader, token->line, "%s \"%.100s\" is not UTF-8; save the file as UTF-8",
                     reader->key, token->text);
    else
        return token->text;
    return NULL;
}

void jb_json_read_string(struct jb_json_reader *reader, void *target)
{
    char **copy = target;
    const char *text = reader->token.kind == JB_TOKEN_NULL ? NULL : jb_json_text(reader);
    *copy = text ? strdup(text) : NULL;
    if (text && !*copy)
        jb_json_check(reader, reader->token.line, jb_out_of_memory());
}

int jb_json_choice(struct jb_json_reader *reader, const char *const *words)
{
    const char *text = jb_json_text(reader);
    if (!text)
        return 0;
    for (int k = 0; words[k]; k++)
        if (strcasecmp_l(text, words[k], reader->c_locale) == 0)
            return k;
    jb_json_fail(reader, reader->token.line, "unknown %s \"%.100s\"; choose %s", reader->key, text,
                 words[0]);
    for (int k = 1; words[k]; k++)
        jb_set_error("%s%s%s", jb_last_error(), words[k + 1] ? ", " : " or ", words[k]);
    return 0;
}

uint32_t jb_json_name(struct jb_json_reader *reader, struct jb_names *names)
{
    const char *text = jb_json_text(reader);
    uint32_t name = text ? jb_names_add(names, text) : JB_NO_NAME;
    if (text && name == JB_NO_NAME && reader->status == 0)
        jb_json_check(reader, reader->token.line, jb_out_of_memory());
    return name;
}

bool jb_json_append(struct jb_json_reader *reader, struct jb_json_list *list, const void *item,
                    size_t item_size)
{
    if (reader->status)
        return false;
    char *items = jb_grow(list->items, &list->capacity, list->count + 1, item_size);
    if (!items)
        return jb_json_check(reader, reader->token.line, jb_out_of_memory());
    memcpy(items + list->count++ * item_size, item, item_size);
    list->items = items;
    return true;
}
