#include "io/model/model_streams.h"

#include <ctype.h>
#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "io/text.h"

#define MAX_FILE_SIZE GN_MEGABYTES(1024)
enum { MAX_JSON_NESTING = 256 };

static bool find_ignoring_case(gn_path *path) {
    gn_path folder;
    DIR *listing = gn_path_beside(path->text, ".", &folder, NULL) ? opendir(folder.text) : NULL;
    if (!listing)
        return false;
    const struct dirent *entry;
    while ((entry = readdir(listing)) && strcasecmp(entry->d_name, gn_path_name(path->text)) != 0)
        ;
    bool found = entry && gn_path_beside(path->text, entry->d_name, path, NULL);
    closedir(listing);
    return found;
}

static bool find_beside(const char *model_path, const char *name, gn_path *found) {
    return gn_path_beside(model_path, name, found, NULL) &&
           (gn_path_exists(found->text) || find_ignoring_case(found));
}

static void undo_escapes(char *text) {
    char *out = text;
    for (; *text; text++) {
        if (text[0] == '%' && isxdigit((unsigned char)text[1]) && isxdigit((unsigned char)text[2])) {
            *out++ = (char)strtol((char[]){text[1], text[2], '\0'}, NULL, 16);
            text += 2;
        } else {
            *out++ = (char)(*text == '\\' ? '/' : *text);
        }
    }
    *out = '\0';
}

static bool find_companion(const char *model_path, const char *name, gn_path *found) {
    gn_path plain;
    if (!gn_path_set(&plain, NULL, "%s", name))
        return false;
    undo_escapes(plain.text);
    return find_beside(model_path, name, found) || find_beside(model_path, plain.text, found) ||
           find_beside(model_path, gn_path_name(plain.text), found);
}

bool gn_model_read_companion(const char *model_path, const char *name, gn_bytes *bytes, gn_error *error) {
    gn_path path;
    return find_companion(model_path, name, &path) ? gn_file_read(path.text, MAX_FILE_SIZE, bytes, error)
                                                   : gn_fail(error, "not found; put it beside the model");
}

/* STL and PLY may be text or binary. Only a byte-order mark says text for sure. */
static bool is_text(const char *path, const gn_bytes *bytes) {
    if (gn_path_ends_with(path, ".obj") || gn_path_ends_with(path, ".mtl") ||
        gn_path_ends_with(path, ".gltf"))
        return true;
    bool marked = strncmp(bytes->data, "\xef\xbb\xbf", 3) == 0 || strncmp(bytes->data, "\xff\xfe", 2) == 0 ||
                  strncmp(bytes->data, "\xfe\xff", 2) == 0;
    return marked && (gn_path_ends_with(path, ".stl") || gn_path_ends_with(path, ".ply"));
}

static bool load(const char *path, gn_bytes *bytes, gn_error *error) {
    if (!gn_file_read(path, MAX_FILE_SIZE, bytes, error))
        return false;
    if (!is_text(path, bytes) || gn_text_normalise(bytes, error))
        return true;
    free(bytes->data);
    return gn_fail_in(error, path);
}

/* Assimp believes a PLY header, and allocates for whatever it claims. */
static bool check_ply(const gn_bytes *content, gn_error *error) {
    const char *end = strstr(content->data, "end_header");
    if (!end)
        return gn_fail(error, "the PLY header has no end; the file is damaged");
    for (const char *at = content->data; (at = strstr(at, "\nelement")) && at < end;) {
        at += strlen("\nelement");
        at += strspn(at, " \t");
        if (strtoull(at + strcspn(at, " \t\n"), NULL, 10) > content->size)
            return gn_fail(error,
                           "the PLY header promises more than the file holds; it is damaged or cut short");
    }
    return true;
}

/* Assimp's JSON parser recurses without a limit. */
static bool check_nesting(const char *json, size_t size, gn_error *error) {
    bool quoted = false;
    for (size_t i = 0, depth = 0; i < size && json[i]; i++) {
        if (json[i] == '"')
            quoted = !quoted;
        else if (quoted)
            i += json[i] == '\\';
        else if ((json[i] == '[' || json[i] == '{') && ++depth > MAX_JSON_NESTING)
            return gn_fail(error, "is nested deeper than the limit of %d", MAX_JSON_NESTING);
        else if ((json[i] == ']' || json[i] == '}') && (depth == 0 || --depth == 0))
            break;
    }
    return true;
}

static bool check(const char *path, const gn_bytes *content, gn_error *error) {
    const size_t glb_header_size = 20;
    if (!content->size)
        return gn_fail(error, "the file is empty");
    if (gn_path_ends_with(path, ".ply"))
        return check_ply(content, error);
    if (gn_path_ends_with(path, ".gltf"))
        return check_nesting(content->data, content->size, error);
    if (gn_path_ends_with(path, ".glb") && content->size > glb_header_size)
        return check_nesting(content->data + glb_header_size, content->size - glb_header_size, error);
    return true;
}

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
static bool load_companion(gn_model_streams *streams, const char *path, gn_bytes *bytes) {
    size_t folder = (size_t)(gn_path_name(streams->path) - streams->path);
    const char *name = strncmp(path, streams->path, folder) == 0 ? path + folder : path;
    gn_path found;
    if (find_companion(streams->path, name, &found) && load(found.text, bytes, NULL)) {
        if (gn_path_ends_with(path, ".mtl"))
            streams->materials_path = found;
        return true;
    }
    if (gn_path_ends_with(path, ".mtl") && !streams->warned_of_materials) {
        gn_tell(streams->listener, "%s: cannot read its materials, %s; put that file beside it",
                streams->path, name);
        streams->warned_of_materials = true;
    }
    return false;
}

static struct aiFile *open_stream(struct aiFileIO *files, const char *path, const char *mode) {
    gn_model_streams *streams = (gn_model_streams *)files;
    stream *open = mode[0] == 'r' ? gn_alloc(1, sizeof *open, NULL) : NULL;
    if (!open)
        return NULL;
    *open = (stream){
        .file = {.ReadProc = read_stream,
                 .TellProc = tell_stream,
                 .FileSizeProc = size_of_stream,
                 .SeekProc = seek_stream},
        .bytes = streams->content,
        .owns_bytes = strcmp(path, streams->path) != 0,
    };
    if (!open->owns_bytes || load_companion(streams, path, &open->bytes))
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

bool gn_model_streams_open(gn_model_streams *streams, const char *path, gn_listener listener,
                           gn_error *error) {
    *streams = (gn_model_streams){
        .files = {.OpenProc = open_stream, .CloseProc = close_stream}, .path = path, .listener = listener};
    if (!gn_path_set(&streams->materials_path, error, "%s", path) || !load(path, &streams->content, error))
        return false;
    if (check(path, &streams->content, error))
        return true;
    gn_model_streams_close(streams);
    return gn_fail_in(error, path);
}

void gn_model_streams_close(gn_model_streams *streams) {
    free(streams->content.data);
    streams->content = (gn_bytes){0};
}
