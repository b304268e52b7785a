#include "formats/input.h"

#include "solver/base/error.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum {
    RAW_SIZE = 1 << 16,
    TEXT_SIZE = 2 * RAW_SIZE /* UTF-8 is at most half as long again as UTF-16 */
};

static bool starts_with(const struct jb_input *input, const char *mark, size_t length)
{
    return input->raw_length >= length && memcmp(input->raw, mark, length) == 0;
}

/* Every format starts in ASCII, so zero bytes give a wide encoding away even with no mark. */
static const char *detect_encoding(const struct jb_input *input)
{
    const char *raw = input->raw;
    if (starts_with(input, "\xff\xfe\0\0", 4))
        return "UTF-32LE";
    if (starts_with(input, "\0\0\xfe\xff", 4))
        return "UTF-32BE";
    bool has_two = input->raw_length >= 4;
    if (starts_with(input, "\xff\xfe", 2) || (has_two && raw[0] && !raw[1] && raw[2] && !raw[3]))
        return "UTF-16LE";
    if (starts_with(input, "\xfe\xff", 2) || (has_two && !raw[0] && raw[1] && !raw[2] && raw[3]))
        return "UTF-16BE";
    return NULL;
}

static int fill(struct jb_input *input)
{
    input->raw_length +=
        fread(input->raw + input->raw_length, 1, RAW_SIZE - input->raw_length, input->stream);
    return ferror(input->stream) ? jb_fail(JB_ERROR_FILE, "%s", strerror(errno)) : 0;
}

int jb_input_advance(struct jb_input *input)
{
    input->length = 0;
    int status = fill(input);
    if (status)
        return status;
    if (!input->encoding) {
        memcpy(input->text, input->raw, input->raw_length);
        input->length = input->raw_length;
        input->raw_length = 0;
        return 0;
    }
    /* What does not convert is kept: the next read completes it, or it fails at its own line. */
    char *from = input->raw;
    char *to = input->text;
    size_t room = TEXT_SIZE;
    iconv(input->converter, &from, &input->raw_length, &to, &room);
    memmove(input->raw, from, input->raw_length);
    input->length = TEXT_SIZE - room;
    if (input->length == 0 && input->raw_length > 0)
        return jb_fail(JB_ERROR_INVALID, "the text is not valid %s", input->encoding);
    return 0;
}

static int start(struct jb_input *input)
{
    static const char mark[] = "\xef\xbb\xbf";
    int status = fill(input);
    const char *encoding = status == 0 ? detect_encoding(input) : NULL;
    if (encoding) {
        input->converter = iconv_open("UTF-8", encoding);
        if ((intptr_t)input->converter == -1)
            return jb_fail(JB_ERROR_INVALID, "this system has no decoder for %s", encoding);
        input->encoding = encoding;
    }
    if (status == 0)
        status = jb_input_advance(input);
    while (input->length >= strlen(mark) && memcmp(input->text, mark, strlen(mark)) == 0) {
        input->length -= strlen(mark);
        memmove(input->text, input->text + strlen(mark), input->length);
    }
    return status;
}

int jb_input_open(struct jb_input *input, const char *path)
{
    bool is_standard = strcmp(path, "-") == 0;
    *input = (struct jb_input){.name = is_standard ? "standard input" : path,
                               .text = malloc(TEXT_SIZE),
                               .raw = malloc(RAW_SIZE)};
    if (!input->text || !input->raw)
        return jb_out_of_memory();
    input->stream = is_standard ? stdin : fopen(path, "re");
    int status = input->stream ? start(input) : jb_fail(JB_ERROR_FILE, "%s", strerror(errno));
    return status ? jb_fail(status, "cannot read %s: %s", input->name, jb_last_error()) : 0;
}

void jb_input_close(struct jb_input *input)
{
    if (input->stream && input->stream != stdin)
        fclose(input->stream);
    if (input->encoding)
        iconv_close(input->converter);
    free(input->text);
    free(input->raw);
    *input = (struct jb_input){0};
}
