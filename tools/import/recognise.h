/* Tells a file's format from its first chunk. */
#ifndef JB_TOOLS_IMPORT_RECOGNISE_H
#define JB_TOOLS_IMPORT_RECOGNISE_H

#include "formats/input.h"

enum format {
    FORMAT_UNKNOWN,
    FORMAT_JSON, /* ours, or of no known kind; an empty file too */
    FORMAT_WFFORMAT,
    FORMAT_DAX,
    FORMAT_DOT,
    FORMAT_STG,
    FORMAT_PACKED /* compressed, or a workbook */
};

enum format recognise(const struct jb_input *input);

#endif
