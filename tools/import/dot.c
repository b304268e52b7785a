#include "tools/import/dot.h"

static int feed(void *channel, char *buffer, int size)
{
    int count = 0;
    for (int c; count < size && (c = source_take(channel)) != EOF;)
        buffer[count++] = (char)c;
    return count;
}

int read_dot(struct draft *draft)
{
    Agiodisc_t io = AgIoDisc;
    io.afread = feed;
    Agdisc_t discipline = AgDefaultDisc;
    discipline.io = &io;
    Agraph_t *dot = agread(draft->source, &discipline);
    if (!dot)
        return source_fail(draft->source, 0, "not valid DOT");
    int status = dot_convert(draft, dot);
    agclose(dot);
    while ((dot = agread(draft->source, &discipline))) {
        agclose(dot);
        status = source_fail(draft->source, 0, "the file holds several graphs");
    }
    return status;
}
