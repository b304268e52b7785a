#include "formats/text.h"

size_t jb_utf8_length(const char *text)
{
    const unsigned char *bytes = (const unsigned char *)text;
    unsigned lead = bytes[0];
    if (lead < 0x80)
        return 1;
    if (lead < 0xc2 || lead > 0xf4)
        return 0;
    /* The second byte's range rules out overlong forms, surrogates and all past U+10FFFF. */
    unsigned lowest = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
    unsigned highest = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
    if (bytes[1] < lowest || bytes[1] > highest)
        return 0;
    size_t length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    for (size_t k = 2; k < length; k++)
        if ((bytes[k] & 0xc0) != 0x80)
            return 0;
    return length;
}

bool jb_utf8_is_valid(const char *text)
{
    while (*text && (unsigned char)*text < 0x80)
        text++;
    size_t length = 1;
    for (; *text && length > 0; text += length)
        length = jb_utf8_length(text);
    return length > 0;
}
