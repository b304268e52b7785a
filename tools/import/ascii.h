/* Classes of characters that, unlike those of <ctype.h>, are the same in every locale. */
#ifndef JB_TOOLS_IMPORT_ASCII_H
#define JB_TOOLS_IMPORT_ASCII_H

#include <stdbool.h>
#include <string.h>

static inline bool is_digit(int c)
{
    return c >= '0' && c <= '9';
}

static inline int to_lower(int c)
{
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

static inline bool is_letter(int c)
{
    return to_lower(c) >= 'a' && to_lower(c) <= 'z';
}

static inline bool is_space(int c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

/* Whether `text`, in any letter case, starts with the lower-case `word`. */
static inline bool starts_with_word(const char *text, const char *word)
{
    while (*word && to_lower(*text) == *word)
        text++, word++;
    return !*word;
}

static inline bool is_word(const char *text, const char *word)
{
    return starts_with_word(text, word) && !text[strlen(word)];
}

#endif
