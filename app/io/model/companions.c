#include "io/model/companions.h"

#include <ctype.h>
#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "io/text.h"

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

static bool find_spelt(const char *model_path, const char *name, gn_path *found) {
    gn_path plain;
    if (!gn_path_set(&plain, NULL, "%s", name))
        return false;
    undo_escapes(plain.text);
    return find_beside(model_path, name, found) || find_beside(model_path, plain.text, found) ||
           find_beside(model_path, gn_path_name(plain.text), found);
}

bool gn_companion_find(const char *naming_path, const char *name, gn_path *found) {
    gn_path unicode;
    gn_text_to_utf8(name, unicode.text, sizeof unicode.text);
    return find_spelt(naming_path, name, found) ||
           (strcmp(name, unicode.text) != 0 && find_spelt(naming_path, unicode.text, found));
}

bool gn_companion_read(const char *naming_path, const char *name, gn_bytes *bytes, gn_error *error) {
    gn_path path;
    return gn_companion_find(naming_path, name, &path)
               ? gn_file_read(path.text, GN_MAX_MODEL_FILE_SIZE, bytes, error)
               : gn_fail(error, "not found; put it beside the model");
}

void gn_companion_visit(const char *naming_path, const char *name, gn_path_visitor visitor) {
    gn_path path;
    if (name[0] && gn_companion_find(naming_path, name, &path))
        visitor.visit(visitor.context, path.text);
}
