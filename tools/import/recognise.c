#include "tools/import/recognise.h"

#include "tools/import/ascii.h"

struct span {
    const char *next;
    const char *end;
};

static bool is_at(struct span span, const char *word)
{
    return (size_t)(span.end - span.next) >= strlen(word) && starts_with_word(span.next, word);
}

static struct span skip_comments(struct span span)
{
    while (span.next < span.end && (is_space(*span.next) || *span.next == '#')) {
        bool is_comment = *span.next++ == '#';
        while (is_comment && span.next < span.end && *span.next != '\n' && *span.next != '\r')
            span.next++;
    }
    return span;
}

/* The first key of the outermost object that only one of the two formats has. */
static enum format recognise_json(struct span span)
{
    for (int depth = 0; span.next < span.end; span.next++) {
        depth +=
            (*span.next == '{' || *span.next == '[') - (*span.next == '}' || *span.next == ']');
        if (*span.next != '"')
            continue;
        struct span text = span;
        for (span.next++; span.next < span.end && *span.next != '"'; span.next++)
            span.next += *span.next == '\\' && span.next + 1 < span.end;
        if (span.next == span.end)
            break;
        if (depth != 1 || !is_at(skip_comments((struct span){span.next + 1, span.end}), ":"))
            continue;
        if (is_at(text, "\"workflow\"") || is_at(text, "\"schemaversion\""))
            return FORMAT_WFFORMAT;
        if (is_at(text, "\"format\"") || is_at(text, "\"tasks\"") || is_at(text, "\"edges\""))
            break;
    }
    return FORMAT_JSON;
}

enum format recognise(const struct jb_input *input)
{
    struct span whole = {input->text, input->text + input->length};
    struct span span = skip_comments(whole);
    if (is_at(whole, "\x1f") || is_at(whole, "pk\x03\x04") || is_at(whole, "bzh9"))
        return FORMAT_PACKED;
    if (span.next == span.end)
        return memchr(input->text, '#', input->length) ? FORMAT_STG : FORMAT_JSON;
    if (is_at(span, "{") || is_at(span, "[") || is_at(span, "```json"))
        return recognise_json(span);
    if (is_at(span, "<"))
        return FORMAT_DAX;
    if (is_digit(*span.next))
        return FORMAT_STG;
    if (is_at(span, "//") || is_at(span, "/*") || is_at(span, "digraph") || is_at(span, "strict") ||
        is_at(span, "graph"))
        return FORMAT_DOT;
    return FORMAT_UNKNOWN;
}
