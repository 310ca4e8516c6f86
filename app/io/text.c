#include "io/text.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

/* Returns iconv's name for a UTF-16 or UTF-32 text, and otherwise NULL. The formats all start with ASCII, so
 * even without a byte-order mark the zero bytes give the encoding away. */
static const char *wide_encoding(const gn_bytes *text) {
    const unsigned char *b = (const unsigned char *)text->data;
    if (text->size < 4)
        return NULL;
    if (!b[0] && !b[1])
        return "UTF-32BE";
    if (!b[2] && !b[3])
        return "UTF-32LE";
    if ((b[0] == 0xff && b[1] == 0xfe) || (!b[1] && !b[3]))
        return "UTF-16LE";
    if ((b[0] == 0xfe && b[1] == 0xff) || (!b[0] && !b[2]))
        return "UTF-16BE";
    return NULL;
}

static bool convert(gn_bytes *text, const char *encoding, gn_error *error) {
    size_t capacity = 2 * text->size, in_left = text->size, out_left = capacity;
    char *converted = gn_alloc(capacity + 1, 1, error), *in = text->data, *out = converted;
    if (!converted)
        return false;
    iconv_t converter = iconv_open("UTF-8", encoding);
    bool ok = (intptr_t)converter != -1;
    if (ok) {
        ok = iconv(converter, &in, &in_left, &out, &out_left) != (size_t)-1;
        iconv_close(converter);
    }
    free(text->data);
    *text = (gn_bytes){.data = converted, .size = capacity - out_left};
    return ok || gn_fail(error, "is not text, or is damaged %s; save it as UTF-8", encoding);
}

bool gn_text_normalise(gn_bytes *text, gn_error *error) {
    const char *encoding = wide_encoding(text);
    if (encoding && !convert(text, encoding, error))
        return false;
    char *data = text->data;
    size_t from = 0, to = 0;
    while (strncmp(data + from, "\xef\xbb\xbf", 3) == 0)
        from += 3;
    for (; from < text->size; from++) {
        if (data[from] != '\r')
            data[to++] = data[from];
        else if (data[from + 1] != '\n' && data[from + 1] != '\r')
            data[to++] = '\n';
    }
    /* Drops padding, and DOS's end-of-file mark. */
    while (to && (data[to - 1] == '\0' || data[to - 1] == '\x1a'))
        to--;
    data[to] = '\0';
    text->size = to;
    return true;
}

bool gn_text_read(const char *path, size_t max_size, gn_bytes *text, gn_error *error) {
    if (!gn_file_read(path, max_size, text, error))
        return false;
    if (gn_text_normalise(text, error))
        return true;
    free(text->data);
    *text = (gn_bytes){0};
    return gn_fail_in(error, path);
}

/* Returns false if the name is not in this encoding. The copy then ends before the first bad byte. */
static bool copy_from(const char *encoding, const char *name, char *copy, size_t size) {
    size_t in_left = strlen(name), out_left = size - 1;
    char *in = (char *)name;
    iconv_t converter = iconv_open("UTF-8", encoding);
    bool ok = (intptr_t)converter != -1;
    if (ok) {
        ok = iconv(converter, &in, &in_left, &copy, &out_left) != (size_t)-1 || errno == E2BIG;
        iconv_close(converter);
    }
    *copy = '\0';
    return ok;
}

void gn_text_to_utf8(const char *name, char *copy, size_t size) {
    /* Windows-1252 leaves five bytes undefined, and Latin-1 none. */
    if (!copy_from("UTF-8", name, copy, size) && !copy_from("WINDOWS-1252", name, copy, size))
        copy_from("ISO-8859-1", name, copy, size);
}
