#include "formats/decoder.h"

#include "formats/text.h"
#include "solver/base/error.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

enum {
    LONGEST_CHARACTER = 4
};

static bool starts_with(const struct jb_decoder *decoder, const char *mark, size_t length)
{
    return decoder->raw_length >= length && memcmp(decoder->raw, mark, length) == 0;
}

/* Every format starts in ASCII, so zero bytes give a wide encoding away even with no mark. */
static const char *wide_encoding(const struct jb_decoder *decoder)
{
    const char *raw = decoder->raw;
    if (starts_with(decoder, "\xff\xfe\0\0", 4))
        return "UTF-32LE";
    if (starts_with(decoder, "\0\0\xfe\xff", 4))
        return "UTF-32BE";
    bool has_two = decoder->raw_length >= 4;
    if (starts_with(decoder, "\xff\xfe", 2) || (has_two && raw[0] && !raw[1] && raw[2] && !raw[3]))
        return "UTF-16LE";
    if (starts_with(decoder, "\xfe\xff", 2) || (has_two && !raw[0] && raw[1] && !raw[2] && raw[3]))
        return "UTF-16BE";
    return NULL;
}

/* An editor that saves in a code page leaves encoding="UTF-8" standing, so that says nothing. */
static bool read_xml_declaration(struct jb_decoder *decoder)
{
    decoder->raw[decoder->raw_length] = '\0';
    const char *start = decoder->raw + strspn(decoder->raw, " \t\r\n");
    const char *key = strncmp(start, "<?xml", strlen("<?xml")) ? NULL : strstr(start, "encoding");
    return key && key < start + strcspn(start, ">") &&
           sscanf(key, "encoding = %*[\"']%63[-_.:a-zA-Z0-9]", decoder->encoding) == 1 &&
           strncasecmp(decoder->encoding, "UTF", strlen("UTF")) != 0;
}

static int open_converter(struct jb_decoder *decoder)
{
    decoder->converter = iconv_open("UTF-8", decoder->encoding);
    decoder->is_converting = (intptr_t)decoder->converter != -1;
    return decoder->is_converting
               ? 0
               : jb_fail(JB_ERROR_INVALID,
                         "unknown encoding \"%s\"; iconv -l lists those of this system",
                         decoder->encoding);
}

int jb_decoder_start(struct jb_decoder *decoder, const char *code_page)
{
    const char *wide = wide_encoding(decoder);
    const char *named = wide ? wide : code_page;
    decoder->is_stated = named || read_xml_declaration(decoder);
    if (named || !decoder->is_stated)
        snprintf(decoder->encoding, sizeof decoder->encoding, "%s", named ? named : "Windows-1252");
    int status = named ? open_converter(decoder) : 0;
    if (!wide)
        jb_decoder_stop(decoder);
    return status;
}

/* How many of the raw bytes are whole characters of UTF-8. */
static size_t measure_utf8(const struct jb_decoder *decoder, bool *has_accents)
{
    const uint64_t high_bits = 0x8080808080808080;
    decoder->raw[decoder->raw_length] = '\0';
    size_t valid = 0;
    for (size_t length = 1; length > 0 && valid < decoder->raw_length; valid += length) {
        uint64_t eight = high_bits;
        if (decoder->raw_length - valid >= sizeof eight)
            memcpy(&eight, decoder->raw + valid, sizeof eight);
        length = eight & high_bits ? jb_utf8_length(decoder->raw + valid) : sizeof eight;
        *has_accents |= length > 1 && length < sizeof eight;
    }
    return valid;
}

static bool holds_utf8_accents(const struct jb_decoder *decoder)
{
    for (size_t k = 0; k < decoder->raw_length; k++)
        if (jb_utf8_length(decoder->raw + k) > 1)
            return true;
    return false;
}

static int convert(struct jb_decoder *decoder, char *text, size_t *length)
{
    char *from = decoder->raw;
    size_t room = JB_TEXT_SIZE;
    iconv(decoder->converter, &from, &decoder->raw_length, &text, &room);
    memmove(decoder->raw, from, decoder->raw_length);
    *length = JB_TEXT_SIZE - room;
    if (*length == 0 && decoder->raw_length > 0)
        return jb_fail(JB_ERROR_INVALID, "the text is not valid %s%s", decoder->encoding,
                       decoder->is_stated ? "" : " or UTF-8; give the command --encoding");
    return 0;
}

/* Until its first accent, a code page is the same as UTF-8, so the choice can wait until then. */
int jb_decode(struct jb_decoder *decoder, char text[JB_TEXT_SIZE], size_t *length)
{
    *length = 0;
    if (decoder->is_converting)
        return convert(decoder, text, length);
    bool has_accents = false;
    size_t valid = measure_utf8(decoder, &has_accents);
    size_t rest = decoder->raw_length - valid;
    bool is_cut = rest < LONGEST_CHARACTER && decoder->raw_length == JB_RAW_SIZE;
    bool is_foreign = rest > 0 && !is_cut && !decoder->has_seen_utf8;
    bool is_binary = is_foreign && memchr(decoder->raw, '\0', decoder->raw_length);
    if (is_foreign && (decoder->is_stated || is_binary || !holds_utf8_accents(decoder))) {
        decoder->has_guessed = !decoder->is_stated && !is_binary;
        int status = open_converter(decoder);
        return status ? status : convert(decoder, text, length);
    }
    if (valid == 0 && rest > 0)
        return jb_fail(JB_ERROR_INVALID, "the text mixes UTF-8 with another encoding, or is cut "
                                         "off; save it as UTF-8, or give the command --encoding");
    decoder->has_seen_utf8 |= has_accents;
    memcpy(text, decoder->raw, *length = valid);
    memmove(decoder->raw, decoder->raw + valid, decoder->raw_length = rest);
    return 0;
}

void jb_decoder_stop(struct jb_decoder *decoder)
{
    if (decoder->is_converting)
        iconv_close(decoder->converter);
    decoder->is_converting = false;
}
