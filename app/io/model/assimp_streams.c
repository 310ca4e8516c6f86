#include "io/model/assimp_streams.h"

#include <stdlib.h>

#include "io/model/companions.h"

typedef struct {
    struct aiFile file; /* This field comes first, so that Assimp's pointer can be cast to a stream. */
    gn_bytes bytes;
    size_t position;
    bool owns_bytes;
} stream;

static size_t read_stream(struct aiFile *file, char *buffer, size_t size, size_t count) {
    stream *open = (stream *)file;
    size_t available = size ? (open->bytes.size - open->position) / size : 0;
    count = count < available ? count : available;
    if (count)
        memcpy(buffer, open->bytes.data + open->position, count * size);
    open->position += count * size;
    return count;
}

static size_t tell_stream(struct aiFile *file) {
    return ((stream *)file)->position;
}

static size_t size_of_stream(struct aiFile *file) {
    return ((stream *)file)->bytes.size;
}

static enum aiReturn seek_stream(struct aiFile *file, size_t offset, enum aiOrigin origin) {
    stream *open = (stream *)file;
    size_t position = offset + (origin == aiOrigin_CUR   ? open->position
                                : origin == aiOrigin_END ? open->bytes.size
                                                         : 0);
    if (position > open->bytes.size)
        return aiReturn_FAILURE;
    open->position = position;
    return aiReturn_SUCCESS;
}

/* Assimp puts the model's folder before a companion's name. */
static bool load_companion(const gn_import *import, const char *path, gn_bytes *bytes) {
    const size_t folder = (size_t)(gn_path_name(import->path) - import->path);
    return gn_companion_read(import->path, strncmp(path, import->path, folder) == 0 ? path + folder : path,
                             bytes, NULL);
}

static struct aiFile *open_stream(struct aiFileIO *files, const char *path, const char *mode) {
    const gn_import *import = (const gn_import *)files->UserData;
    stream *open = mode[0] == 'r' ? gn_alloc(1, sizeof *open, NULL) : NULL;
    if (!open)
        return NULL;
    *open = (stream){
        .file = {.ReadProc = read_stream,
                 .TellProc = tell_stream,
                 .FileSizeProc = size_of_stream,
                 .SeekProc = seek_stream},
        .bytes = import->content,
        .owns_bytes = strcmp(path, import->path) != 0,
    };
    if (!open->owns_bytes || load_companion(import, path, &open->bytes))
        return &open->file;
    free(open);
    return NULL;
}

static void close_stream(struct aiFileIO *files, struct aiFile *file) {
    (void)files;
    stream *open = (stream *)file;
    if (open->owns_bytes)
        free(open->bytes.data);
    free(open);
}

struct aiFileIO gn_assimp_streams(gn_import *import) {
    return (struct aiFileIO){.OpenProc = open_stream, .CloseProc = close_stream, .UserData = (char *)import};
}
