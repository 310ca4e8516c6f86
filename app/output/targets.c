#include "output/targets.h"

#include <ctype.h>
#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/file.h"
#include "io/image_file.h"
#include "output/video_writer.h"

#define DIGITS "0123456789"

enum { MAX_CLAIMS = 11, MAX_NUMBER_DIGITS = 18 };

/* The place of the number in a pattern. */
typedef struct {
    const char *start, *end; /* They are NULL if the name has no number. */
    int digits;
} field;

static field find_field(const char *name) {
    for (const char *at = name; (at = strchr(at, '%')); at++) {
        if (at[1] == 'd' && !isalnum((unsigned char)at[2]))
            return (field){at, at + 2, 1};
        const size_t length = at[1] == '0' ? strspn(at + 2, DIGITS) : 0;
        if ((length == 1 || length == 2) && at[2 + length] == 'd')
            return (field){at, at + 3 + length, (int)strtol(at + 2, NULL, 10)};
    }
    return (field){0};
}

bool gn_sink_kind_of(const char *target, gn_sink_kind *kind, gn_error *error) {
    const field number = find_field(gn_path_name(target));
    if (strcmp(target, "-") == 0 || gn_is_pipe(target))
        *kind = GN_SINK_STREAM;
    else if (gn_is_video_name(target))
        *kind = GN_SINK_VIDEO;
    else if (gn_is_image_name(target))
        *kind = number.start ? GN_SINK_STILLS : GN_SINK_STILL;
    else
        return gn_fail(
            error,
            "%s: --output goes by the ending; use .mp4, .mov, .mkv, .webm, .png or .jpg, or else - "
            "or a named pipe",
            target);
    return *kind != GN_SINK_STILLS || !find_field(number.end).start ||
           gn_fail(error, "%s: an --output may have only one number, as in name%%04d.png", target);
}

const char *gn_sink_name(gn_sink_kind kind, const char *target) {
    if (kind == GN_SINK_CAMERA && !target[0])
        return "the virtual camera";
    return kind == GN_SINK_STREAM && strcmp(target, "-") == 0 ? "standard output" : target;
}

bool gn_numbered_name(const char *pattern, int64_t number, gn_path *path, gn_error *error) {
    const field place = find_field(gn_path_name(pattern));
    if (!place.start)
        return gn_fail(error, "%s: has no place for a number, as name%%04d.png has", pattern);
    return gn_path_set(path, error, "%.*s%0*lld%s", (int)(place.start - pattern), pattern, place.digits,
                       (long long)number, place.end);
}

int gn_sink_descriptor(const gn_sink_request *request) {
    if (request->kind != GN_SINK_STREAM || strcmp(request->target, "-") != 0)
        return -1;
    return request->descriptor ? request->descriptor : STDOUT_FILENO;
}

bool gn_sink_check(const gn_sink_request *request, gn_error *error) {
    gn_path first;
    switch (request->kind) {
    case GN_SINK_STILLS:
        return gn_numbered_name(request->target, 1, &first, error) && gn_output_check(first.text, error);
    case GN_SINK_STREAM:
        if (gn_sink_descriptor(request) >= 0)
            return !isatty(gn_sink_descriptor(request)) ||
                   gn_fail(error, "--output - would write video to the terminal; pipe it into a program, as "
                                  "in: gnomon --output - | ffplay -");
        return (gn_is_pipe(request->target) || gn_fail(error, "%s: not a named pipe", request->target)) &&
               gn_output_check(request->target, error);
    case GN_SINK_VIDEO:
    case GN_SINK_STILL:
        return gn_output_check(request->target, error);
    default:
        return true;
    }
}

/* A file that a sink writes, or a pattern for many. */
typedef struct {
    gn_path path;
    bool is_numbered;
} claim;

/* Returns false past the sink's last claim. */
static bool claim_of(const gn_sink_request *request, int index, claim *found) {
    static const char *const CONTENTS[GN_SINK_KINDS][MAX_CLAIMS] = {
        [GN_SINK_PASSES] = {"objects.%04d.exr", "shadow.%04d.exr", "gnomon-plate.%04d.png"},
        [GN_SINK_EXPORT] = {"scene.glb", "light.exr", "blender.py", "shot.json", "set/occluder.glb",
                            "set/desk.png", "set/lens.exr", "set/sky.%04d.exr", "footage/gnomon-photo.png",
                            "footage/gnomon-frame.%04d.jpg", "footage/gnomon-matte.%04d.png"}};
    if (index > 0) {
        const char *name = index <= MAX_CLAIMS ? CONTENTS[request->kind][index - 1] : NULL;
        found->is_numbered = name && find_field(name).start;
        return name && gn_path_set(&found->path, NULL, "%s/%s", request->target, name);
    }
    found->is_numbered = request->kind == GN_SINK_STILLS;
    if (gn_sink_descriptor(request) >= 0)
        return gn_path_set(&found->path, NULL, "/proc/self/fd/%d", gn_sink_descriptor(request));
    return request->target[0] && gn_path_set(&found->path, NULL, "%s", request->target);
}

/* Writes the file of a pattern whose last part is `name`. Returns false if there is none. */
static bool member_named(const char *pattern, const char *name, gn_path *member) {
    const char *own_name = gn_path_name(pattern);
    const field place = find_field(own_name);
    if (!place.start)
        return false;
    const size_t before = (size_t)(place.start - own_name), around = before + strlen(place.end);
    if (strlen(name) <= around)
        return false;
    int64_t number = 0;
    for (const char *at = name + before; at < name + before + (strlen(name) - around); at++) {
        if (!isdigit((unsigned char)*at) || number > INT64_MAX / 100)
            return false;
        number = 10 * number + (*at - '0');
    }
    return number > 0 && gn_numbered_name(pattern, number, member, NULL) &&
           strcmp(gn_path_name(member->text), name) == 0;
}

/* Returns whether one of a pattern's existing files is `path`, or if that is NULL, whether there is any. */
static bool has_member_on_disk(const char *pattern, const char *path) {
    gn_path folder, member;
    DIR *listing = gn_path_beside(pattern, ".", &folder, NULL) ? opendir(folder.text) : NULL;
    if (!listing)
        return false;
    bool found = false;
    for (const struct dirent *entry; !found && (entry = readdir(listing));)
        found =
            member_named(pattern, entry->d_name, &member) && (!path || gn_path_same_file(member.text, path));
    closedir(listing);
    return found;
}

/* Any of a pattern's files that exists may be the path under another name, through a link. */
static bool pattern_covers(const char *pattern, const char *path) {
    gn_path member;
    return (member_named(pattern, gn_path_name(path), &member) && gn_path_same_file(member.text, path)) ||
           (gn_path_exists(path) && has_member_on_disk(pattern, path));
}

bool gn_sink_would_replace(const gn_sink_request *request) {
    claim own;
    struct stat status;
    for (int i = 0; claim_of(request, i, &own); i++)
        if (own.is_numbered ? has_member_on_disk(own.path.text, NULL)
                            : stat(own.path.text, &status) == 0 && S_ISREG(status.st_mode))
            return true;
    return false;
}

bool gn_sink_would_write(const gn_sink_request *request, const char *path) {
    if (gn_path_same_file(path, "/dev/null"))
        return false;
    claim own;
    for (int i = 0; claim_of(request, i, &own); i++)
        if (own.is_numbered ? pattern_covers(own.path.text, path) : gn_path_same_file(own.path.text, path))
            return true;
    return false;
}

/* Patterns that differ only in their padding meet once the number is long enough, so one number of each
 * length is tried. */
static bool would_write_any_of(const gn_sink_request *writer, const gn_sink_request *other) {
    claim theirs;
    for (int i = 0; claim_of(other, i, &theirs); i++) {
        int64_t number = 1;
        for (int digits = 1; digits <= (theirs.is_numbered ? MAX_NUMBER_DIGITS : 1); digits++, number *= 10) {
            gn_path file = theirs.path;
            if ((!theirs.is_numbered || gn_numbered_name(theirs.path.text, number, &file, NULL)) &&
                gn_sink_would_write(writer, file.text))
                return true;
        }
    }
    return false;
}

static bool is_folder(const gn_sink_request *request) {
    return request->kind == GN_SINK_PASSES || request->kind == GN_SINK_EXPORT;
}

bool gn_sinks_collide(const gn_sink_request *a, const gn_sink_request *b) {
    /* The passes and the export have different files, so they may share a folder. */
    if (is_folder(a) && is_folder(b) && a->kind != b->kind)
        return false;
    return would_write_any_of(a, b) || would_write_any_of(b, a);
}
