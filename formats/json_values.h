/* Readers of single values, for tables of fields. Each leaves its target alone on a fault. */
#ifndef JB_FORMATS_JSON_VALUES_H
#define JB_FORMATS_JSON_VALUES_H

#include "formats/json_reader.h"

/* Into a double. */
void jb_json_read_number(struct jb_json_reader *reader, void *target);   /* any finite one */
void jb_json_read_figure(struct jb_json_reader *reader, void *target);   /* the same; null is NAN */
void jb_json_read_quantity(struct jb_json_reader *reader, void *target); /* jb_check_quantity() */
void jb_json_read_positive(struct jb_json_reader *reader, void *target); /* the same, and not 0 */
void jb_json_read_share(struct jb_json_reader *reader, void *target);    /* from 0 to 1 */
void jb_json_read_alpha(struct jb_json_reader *reader, void *target);    /* jb_check_alpha() */

/* Into an int. */
void jb_json_read_integer(struct jb_json_reader *reader, void *target);
void jb_json_read_count(struct jb_json_reader *reader, void *target); /* from 1 */

void jb_json_read_bool(struct jb_json_reader *reader, void *target);

/* Into a char *, which the caller frees. Null leaves it NULL. */
void jb_json_read_string(struct jb_json_reader *reader, void *target);

/* The current string, valid until the next token; NULL on a fault. */
const char *jb_json_text(struct jb_json_reader *reader);

/* The place of the current string in `words`, which end with NULL; 0 on a fault. */
int jb_json_choice(struct jb_json_reader *reader, const char *const *words);

/* The number of the current string in `names`, to which it is added; JB_NO_NAME on a fault. */
uint32_t jb_json_name(struct jb_json_reader *reader, struct jb_names *names);

/* An array that grows as a file is read. Start from {0}, and free `items`. */
struct jb_json_list {
    void *items;
    size_t count;
    size_t capacity;
};

/* Adds a copy of `item`, unless the reader has a fault. True if it did. */
bool jb_json_append(struct jb_json_reader *reader, struct jb_json_list *list, const void *item,
                    size_t item_size);

#endif
