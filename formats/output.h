/* Output files that are replaced whole or not at all. */
#ifndef JB_FORMATS_OUTPUT_H
#define JB_FORMATS_OUTPUT_H

#include "formats/temporary.h"

#include <stdbool.h>
#include <stdio.h>

struct jb_output {
    FILE *stream;
    const char *path;              /* as given; borrowed */
    char *target;                  /* the file to replace, behind any symbolic links */
    struct jb_temporary temporary; /* none where the stream is written directly */
};

/* "-" is standard output. A device, a FIFO or a name for an open descriptor is written directly. */
int jb_output_open(struct jb_output *output, const char *path);

/*
 * Puts the new file in place if `status` is 0 and every write succeeded; otherwise the old one
 * stays. Returns `status`, or its own failure.
 */
int jb_output_close(struct jb_output *output, int status);

/* Fails if jb_output_open() would, and changes nothing: for use before long work. */
int jb_output_probe(const char *path);

/* Starts sending what is written so far to the disk, so that closing has less to wait for. */
void jb_output_hasten(const struct jb_output *output);

/* Rather than a pipe, a terminal or a device. */
bool jb_output_is_a_file(const struct jb_output *output);

#endif
