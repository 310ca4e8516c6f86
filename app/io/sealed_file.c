#include "io/sealed_file.h"

#include <stdlib.h>
#include <string.h>

#include <xxhash.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the formats are little-endian");

bool gn_sealed_write(const char *path, const gn_sealed_format *format,
                     void (*put)(FILE *out, const void *content), const void *content, gn_error *error) {
    gn_bytes bytes = {0};
    FILE *out = open_memstream(&bytes.data, &bytes.size);
    if (!out)
        return gn_fail(error, "%s: out of memory", path);
    fwrite(format->magic, GN_MAGIC_SIZE, 1, out);
    fwrite(&format->version, sizeof format->version, 1, out);
    put(out, content);
    if (fflush(out) == 0)
        fwrite(&(uint64_t){XXH3_64bits(bytes.data, bytes.size)}, sizeof(uint64_t), 1, out);
    bool complete = !ferror(out);
    complete &= fclose(out) == 0;
    bool ok = complete ? gn_file_write(path, bytes.data, bytes.size, error)
                       : gn_fail(error, "%s: out of memory", path);
    free(bytes.data);
    return ok;
}

bool gn_cursor_take(gn_cursor *in, void *out, size_t size) {
    if (size > in->left)
        return false;
    memcpy(out, in->at, size);
    *in = (gn_cursor){in->at + size, in->left - size};
    return true;
}

bool gn_sealed_open(const gn_bytes *file, const gn_sealed_format *format, gn_cursor *content,
                    gn_error *error) {
    gn_cursor in = {file->data, file->size};
    char magic[GN_MAGIC_SIZE];
    uint32_t version = 0;
    uint64_t checksum = 0;
    if (!gn_cursor_take(&in, magic, sizeof magic) || memcmp(magic, format->magic, sizeof magic) != 0)
        return gn_fail(error, "not a file that %s wrote", format->program);
    if (gn_cursor_take(&in, &version, sizeof version) && version > format->version)
        return gn_fail(error, "has format version %u, and this Gnomon reads up to %u; update Gnomon, or %s",
                       version, format->version, format->remedy);
    if (in.left >= sizeof checksum) {
        in.left -= sizeof checksum;
        memcpy(&checksum, in.at + in.left, sizeof checksum);
    }
    *content = in;
    return checksum == XXH3_64bits(file->data, (size_t)(in.at - file->data) + in.left) ||
           gn_fail(error, "the checksum is wrong: the file is damaged or cut short; %s", format->remedy);
}
