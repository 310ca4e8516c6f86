#include "light/study/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/path.h"

/* A coded block is a list of pieces. Each starts with twice its length, plus 1 if it is a run of the byte
 * that follows. Otherwise its bytes follow as they are. */
typedef uint32_t piece;
enum { MEMORY_BYTES = 16 << 20, MIN_RUN = 16 };

struct gn_spool {
    uint8_t *memory; /* The system gives it pages only as it fills. */
    size_t used;
    int descriptor;
    int64_t file_size; /* Offsets from MEMORY_BYTES on are in the file. */
    gn_path path;      /* The file had this name for a moment. */
};

gn_spool *gn_spool_create(gn_error *error) {
    gn_spool *spool = gn_alloc(1, sizeof *spool, error);
    if (!spool)
        return NULL;
    spool->descriptor = -1;
    if (!(spool->memory = gn_alloc(MEMORY_BYTES, 1, error)))
        gn_spool_destroy(&spool);
    return spool;
}

void gn_spool_destroy(gn_spool **spool) {
    if (!*spool)
        return;
    if ((*spool)->descriptor >= 0)
        close((*spool)->descriptor);
    free((*spool)->memory);
    free(*spool);
    *spool = NULL;
}

/* Returns how many bytes equal the first, if they are enough for a run, and otherwise 0. */
static size_t run_at(const uint8_t *bytes, size_t left) {
    size_t length = 1;
    while (length + MIN_RUN <= left && memcmp(bytes + length - 1, bytes + length, MIN_RUN) == 0)
        length += MIN_RUN;
    while (length > 1 && length < left && bytes[length] == *bytes)
        length++;
    return length > 1 ? length : 0;
}

static uint8_t *add_piece(uint8_t *out, const uint8_t *bytes, size_t length, bool is_run) {
    const piece head = (piece)(2 * length + is_run);
    const size_t size = is_run ? 1 : length;
    memcpy(out, &head, sizeof head);
    memcpy(out + sizeof head, bytes, size);
    return length ? out + sizeof head + size : out;
}

/* A run saves more than the two heads that it costs, so the code is at most one head longer than the block.
 */
static size_t encode(const uint8_t *bytes, size_t size, uint8_t *coded) {
    uint8_t *out = coded;
    size_t done = 0;
    for (size_t at = 0; at < size;) {
        const size_t run = run_at(bytes + at, size - at);
        if (run) {
            out = add_piece(add_piece(out, bytes + done, at - done, false), bytes + at, run, true);
            done = at + run;
        }
        at += run ? run : 1;
    }
    return (size_t)(add_piece(out, bytes + done, size - done, false) - coded);
}

static bool decode(const uint8_t *coded, size_t coded_size, uint8_t *bytes, size_t size) {
    for (piece head; coded_size > sizeof head;) {
        memcpy(&head, coded, sizeof head);
        const size_t length = head / 2, taken = sizeof head + (head % 2 ? 1 : length);
        if (length > size || taken > coded_size)
            return false;
        if (head % 2)
            memset(bytes, coded[sizeof head], length);
        else
            memcpy(bytes, coded + sizeof head, length);
        bytes += length;
        size -= length;
        coded += taken;
        coded_size -= taken;
    }
    return size == 0;
}

/* The usual folder for temporary files often lies in memory, so it is only the second choice. */
static bool open_file(gn_spool *spool, gn_error *error) {
    if (gn_path_in_cache("study-XXXXXX", &spool->path, NULL))
        spool->descriptor = mkostemp(spool->path.text, O_CLOEXEC);
    if (spool->descriptor < 0 && gn_path_set(&spool->path, NULL, "/var/tmp/gnomon-study-XXXXXX"))
        spool->descriptor = mkostemp(spool->path.text, O_CLOEXEC);
    return (spool->descriptor >= 0 && unlink(spool->path.text) == 0) ||
           gn_fail(error, "%s: cannot create: %s", spool->path.text, strerror(errno));
}

static bool append(gn_spool *spool, const uint8_t *coded, size_t size, gn_error *error) {
    if (spool->descriptor < 0 && !open_file(spool, error))
        return false;
    for (ssize_t written; size; size -= (size_t)written, coded += written, spool->file_size += written)
        if ((written = pwrite(spool->descriptor, coded, size, spool->file_size)) <= 0)
            return gn_fail(error, "%s: cannot write: %s", spool->path.text, strerror(errno));
    return true;
}

bool gn_spool_put(gn_spool *spool, const void *block, size_t size, gn_spool_entry *entry, gn_error *error) {
    const size_t most = size + sizeof(piece);
    if (spool->used + most <= MEMORY_BYTES) {
        *entry = (gn_spool_entry){(int64_t)spool->used, encode(block, size, spool->memory + spool->used)};
        spool->used += entry->size;
        return true;
    }
    uint8_t *coded = gn_alloc(most, 1, error);
    if (!coded)
        return false;
    *entry = (gn_spool_entry){MEMORY_BYTES + spool->file_size, encode(block, size, coded)};
    const bool ok = append(spool, coded, entry->size, error);
    free(coded);
    return ok;
}

bool gn_spool_get(const gn_spool *spool, gn_spool_entry entry, void *block, size_t size, gn_error *error) {
    if (entry.offset < MEMORY_BYTES)
        return decode(spool->memory + entry.offset, entry.size, block, size) ||
               gn_fail(error, "a block of the study is missing");
    uint8_t *coded = gn_alloc(entry.size, 1, error);
    const bool ok =
        coded &&
        ((pread(spool->descriptor, coded, entry.size, entry.offset - MEMORY_BYTES) == (ssize_t)entry.size &&
          decode(coded, entry.size, block, size)) ||
         gn_fail(error, "%s: cannot be read back", spool->path.text));
    free(coded);
    return ok;
}
