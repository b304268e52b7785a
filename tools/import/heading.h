/* What a column of a power table holds, by the words of its heading. */
#ifndef JB_TOOLS_IMPORT_HEADING_H
#define JB_TOOLS_IMPORT_HEADING_H

enum quantity {
    QUANTITY_MHZ,
    QUANTITY_WATTS,
    QUANTITY_SPEED,
    QUANTITY_IDLE_WATTS,
    QUANTITY_CORES,
    QUANTITY_OTHER
};

struct heading {
    enum quantity quantity;
    int exponent; /* of the power of ten that gives MHz or watts */
};

struct heading heading_of(const char *text);

/* The same for a unit alone, such as "GHz". */
struct heading heading_of_unit(const char *text);

#endif
