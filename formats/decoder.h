/* Turns the bytes of a file into UTF-8, one chunk at a time. */
#ifndef JB_FORMATS_DECODER_H
#define JB_FORMATS_DECODER_H

#include <iconv.h>
#include <joulebound/base.h>

enum {
    JB_RAW_SIZE = 1 << 16,
    JB_TEXT_SIZE = 4 * JB_RAW_SIZE
};

struct jb_decoder {
    char *raw; /* read, and not yet decoded; has room for a terminator */
    size_t raw_length;

    char encoding[64]; /* what the file is in, unless it is in UTF-8 */
    bool is_stated;    /* by the file or the user */
    bool has_guessed;
    bool has_seen_utf8;
    bool is_converting;
    iconv_t converter;
};

/* Looks at the file's first bytes. `code_page` is the user's, or NULL. */
int jb_decoder_start(struct jb_decoder *decoder, const char *code_page);

/*
 * Moves what it can from `raw` to `text`. The rest is kept: the next bytes complete it, or it
 * fails in the next call, which is at its own line.
 */
int jb_decode(struct jb_decoder *decoder, char text[JB_TEXT_SIZE], size_t *length);

/* Goes back to taking the bytes for UTF-8, and frees the converter. */
void jb_decoder_stop(struct jb_decoder *decoder);

#endif
