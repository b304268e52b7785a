/*
 * Reads JSON as a stream, by tables of keys. The reader keeps the first fault and then only skims,
 * so the calls need no checks.
 */
#ifndef JB_FORMATS_JSON_READER_H
#define JB_FORMATS_JSON_READER_H

#include "formats/json_tokens.h"
#include "formats/names.h"
#include "solver/base/error.h"

#include <locale.h>

struct jb_json_reader {
    struct jb_token token; /* the first of the value that is being read */
    const char *key;       /* of that value, or of the array that holds it */
    int status;

    struct jb_json_tokens tokens;
    locale_t c_locale;
    int depth;
    size_t fault_line;
    bool is_foreign; /* of another format or version, so that warnings would mislead */
    struct jb_names warned_of;
    struct jb_names warnings;
};

/* Reads the current value into `target`. What it leaves of the value is skipped. */
typedef void (*jb_json_read_fn)(struct jb_json_reader *reader, void *target);

enum jb_json_need {
    JB_JSON_OPTIONAL,
    JB_JSON_REQUIRED,
    JB_JSON_IDENTIFIES /* required, and read after a fault too, so that the message can use it */
};

/* A table has at most 32 of these, and ends with {0}. */
struct jb_json_field {
    const char *key;
    jb_json_read_fn read;
    size_t offset; /* of the target, in the struct that the object is read into */
    enum jb_json_need need;
};

/* Runs `read` on the file's one value. The message of a failure names the file and the line. */
int jb_json_read(struct jb_input *input, jb_json_read_fn read, void *target, jb_log_fn log,
                 void *log_arg);

/* Returns a bit for each field that was there. Refuses a repeated key; warns of an unknown one. */
uint32_t jb_json_read_object(struct jb_json_reader *reader, const struct jb_json_field *fields,
                             void *base);

/*
 * An object with `format` and `version`. An embedded one may leave those out, or be null or {} to
 * stand for none. True if there is one, and it has no fault.
 */
bool jb_json_read_document(struct jb_json_reader *reader, const char *format,
                           const struct jb_json_field *fields, void *base);

void jb_json_read_array(struct jb_json_reader *reader, jb_json_read_fn read_item, void *target);

/* Fails unless the current value is of `kind`. */
bool jb_json_expect(struct jb_json_reader *reader, enum jb_token_kind kind);

/* Records a fault of the input at `line`, unless there is one already. */
void jb_json_fail(struct jb_json_reader *reader, size_t line, const char *format, ...) JB_PRINTF(3);

/* Records `status`, if it is a failure, with the message in jb_last_error(). True if it is 0. */
bool jb_json_check(struct jb_json_reader *reader, size_t line, int status);

/* Puts the place, such as a task, before the message of a fault. Does nothing without one. */
void jb_json_blame(struct jb_json_reader *reader, const char *format, ...) JB_PRINTF(2);

/* Only the first warning on each `topic` is given. */
void jb_json_warn(struct jb_json_reader *reader, size_t line, const char *topic, const char *format,
                  ...) JB_PRINTF(4);

#endif
