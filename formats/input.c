#include "formats/input.h"

#include "formats/limits.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

struct jb_input_mark {
    off_t position; /* in the stream; -1 for a pipe, or at the end */
    FILE *copy;     /* of all that a pipe has given since */
    int64_t bytes_read;
    bool was_converting;
    size_t raw_length;
    size_t length;
    char bytes[]; /* the raw ones, then the text */
};

static int fail_to_copy(void)
{
    return jb_fail(JB_ERROR_FILE, "cannot copy the pipe to a temporary file: %s", strerror(errno));
}

static int fill(struct jb_input *input)
{
    struct jb_decoder *decoder = &input->decoder;
    char *room = decoder->raw + decoder->raw_length;
    size_t wanted = JB_RAW_SIZE - decoder->raw_length;
    size_t count = input->replay ? fread(room, 1, wanted, input->replay) : 0;
    if (count < wanted && !feof(input->stream))
        count += fread(room + count, 1, wanted - count, input->stream);
    decoder->raw_length += count;
    input->bytes_read += (int64_t)count;
    if (ferror(input->stream) || (input->replay && ferror(input->replay)))
        return jb_fail(JB_ERROR_FILE, "%s", strerror(errno));
    if (input->size < 0 && feof(input->stream))
        input->size = input->bytes_read;
    if ((input->size < 0 ? input->bytes_read : input->size) > (int64_t)JB_MAX_FILE_GIB << 30)
        return jb_fail(JB_ERROR_INVALID, "the file is larger than the limit of %d GiB",
                       JB_MAX_FILE_GIB);
    if (input->mark && input->mark->copy && fwrite(room, 1, count, input->mark->copy) != count)
        return fail_to_copy();
    return 0;
}

static int decode(struct jb_input *input)
{
    int status = jb_decode(&input->decoder, input->text, &input->length);
    if (input->decoder.has_guessed && !input->has_warned && input->options.log) {
        char message[600];
        snprintf(message, sizeof message,
                 "%.400s: the text is not UTF-8, so it is read as %s; if names look wrong, save it "
                 "as UTF-8 or give the command --encoding",
                 input->name, input->decoder.encoding);
        input->options.log(JB_LOG_WARNING, message, input->options.log_arg);
        input->has_warned = true;
    }
    return status;
}

int jb_input_advance(struct jb_input *input)
{
    input->length = 0;
    int status = fill(input);
    return status ? status : decode(input);
}

static int start(struct jb_input *input)
{
    static const char mark[] = "\xef\xbb\xbf";
    struct stat file;
    if (fstat(fileno(input->stream), &file) == 0 && S_ISREG(file.st_mode))
        input->size = file.st_size;
    int status = fill(input);
    if (status == 0)
        status = jb_decoder_start(&input->decoder, input->options.encoding);
    if (status == 0)
        status = decode(input);
    size_t marks = 0;
    while (input->length - marks >= strlen(mark) &&
           memcmp(input->text + marks, mark, strlen(mark)) == 0)
        marks += strlen(mark);
    input->length -= marks;
    memmove(input->text, input->text + marks, input->length);
    return status;
}

int jb_input_open(struct jb_input *input, const char *path, const struct jb_input_options *options)
{
    bool is_standard = strcmp(path, "-") == 0;
    *input = (struct jb_input){.name = is_standard ? "standard input" : path,
                               .text = malloc(JB_TEXT_SIZE),
                               .size = -1,
                               .decoder.raw = malloc(JB_RAW_SIZE + 1)};
    if (options)
        input->options = *options;
    if (!input->text || !input->decoder.raw)
        return jb_out_of_memory();
    input->stream = is_standard ? stdin : fopen(path, "re");
    int status = input->stream ? start(input) : jb_fail(JB_ERROR_FILE, "%s", strerror(errno));
    return status ? jb_fail(status, "cannot read %s: %s", input->name, jb_last_error()) : 0;
}

bool jb_input_may_be_large(const struct jb_input *input, int64_t task_size)
{
    return input->size < 0 || input->size > task_size * JB_MAX_FILE_TASKS;
}

int jb_input_mark(struct jb_input *input)
{
    const struct jb_decoder *decoder = &input->decoder;
    struct jb_input_mark *mark = malloc(sizeof *mark + decoder->raw_length + input->length);
    if (!mark)
        return jb_out_of_memory();
    *mark = (struct jb_input_mark){
        .position = input->size < 0 || feof(input->stream) ? -1 : ftello(input->stream),
        .bytes_read = input->bytes_read,
        .was_converting = decoder->is_converting,
        .raw_length = decoder->raw_length,
        .length = input->length};
    memcpy(mempcpy(mark->bytes, decoder->raw, decoder->raw_length), input->text, input->length);
    if (input->size < 0 && !(mark->copy = tmpfile())) {
        free(mark);
        return fail_to_copy();
    }
    input->mark = mark;
    return 0;
}

static void close_stream(FILE *stream)
{
    if (stream && stream != stdin)
        fclose(stream);
}

int jb_input_rewind(struct jb_input *input)
{
    struct jb_input_mark *mark = input->mark;
    int status = 0;
    input->replay = mark->copy;
    if (mark->copy && fseeko(mark->copy, 0, SEEK_SET) != 0)
        status = fail_to_copy();
    if (mark->position >= 0 && fseeko(input->stream, mark->position, SEEK_SET) != 0)
        status = jb_fail(JB_ERROR_FILE, "%s", strerror(errno));
    input->bytes_read = mark->bytes_read;
    if (!mark->was_converting)
        jb_decoder_stop(&input->decoder);
    memcpy(input->decoder.raw, mark->bytes, input->decoder.raw_length = mark->raw_length);
    memcpy(input->text, mark->bytes + mark->raw_length, input->length = mark->length);
    free(mark);
    input->mark = NULL;
    return status;
}

void jb_input_close(struct jb_input *input)
{
    close_stream(input->stream);
    close_stream(input->replay);
    close_stream(input->mark ? input->mark->copy : NULL);
    jb_decoder_stop(&input->decoder);
    free(input->mark);
    free(input->text);
    free(input->decoder.raw);
    *input = (struct jb_input){0};
}
