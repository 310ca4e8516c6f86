#include "session/ui/desktop/portal_call.h"

#include <stdio.h>
#include <string.h>

enum { MAX_DEPTH = 8, GLOB_PATTERN = 0 };

/* Appends nested values. After a failure, every call does nothing. */
typedef struct {
    DBusMessageIter levels[MAX_DEPTH];
    int depth;
    bool failed;
} writer;

static void put(writer *out, int type, const void *value) {
    out->failed = out->failed || !dbus_message_iter_append_basic(&out->levels[out->depth], type, value);
}

/* libdbus aborts the program on text that it finds invalid, and it is stricter than iconv. */
static void put_text(writer *out, const char *text) {
    const char *valid = dbus_validate_utf8(text, NULL) ? text : "?";
    put(out, DBUS_TYPE_STRING, &valid);
}

static void begin(writer *out, int type, const char *contents) {
    out->failed = out->failed || !dbus_message_iter_open_container(&out->levels[out->depth], type, contents,
                                                                   &out->levels[out->depth + 1]);
    out->depth += !out->failed;
}

static void end(writer *out, int levels) {
    for (; levels && !out->failed; levels--) {
        out->depth--;
        out->failed =
            !dbus_message_iter_close_container(&out->levels[out->depth], &out->levels[out->depth + 1]);
    }
}

/* Opens two levels: the entry, and its value. */
static void begin_option(writer *out, const char *key, const char *signature) {
    begin(out, DBUS_TYPE_DICT_ENTRY, NULL);
    put_text(out, key);
    begin(out, DBUS_TYPE_VARIANT, signature);
}

static void put_text_option(writer *out, const char *key, const char *text) {
    begin_option(out, key, "s");
    put_text(out, text);
    end(out, 2);
}

static void put_filter(writer *out, const gn_choice *choice, bool lists_all) {
    begin(out, DBUS_TYPE_STRUCT, NULL);
    put_text(out, lists_all ? "All files" : choice->filter_name);
    begin(out, DBUS_TYPE_ARRAY, "(us)");
    for (int i = 0; i < (lists_all ? 1 : choice->ending_count); i++) {
        const gn_glob glob = lists_all ? (gn_glob){"*"} : gn_choice_glob(choice, i);
        begin(out, DBUS_TYPE_STRUCT, NULL);
        put(out, DBUS_TYPE_UINT32, &(dbus_uint32_t){GLOB_PATTERN});
        put_text(out, glob.text);
        end(out, 1);
    }
    end(out, 2);
}

static void put_options(writer *out, const gn_choice *choice, const char *token) {
    put_text_option(out, "handle_token", token);
    if (choice->name[0])
        put_text_option(out, "current_name", choice->name);
    if (choice->kind == GN_CHOOSE_FOLDER) {
        begin_option(out, "directory", "b");
        put(out, DBUS_TYPE_BOOLEAN, &(dbus_bool_t){true});
        end(out, 2);
    }
    /* A path need not be UTF-8, so it goes as bytes, with its NUL. */
    if (choice->folder.text[0]) {
        begin_option(out, "current_folder", "ay");
        begin(out, DBUS_TYPE_ARRAY, "y");
        for (size_t i = 0, length = strlen(choice->folder.text); i <= length; i++)
            put(out, DBUS_TYPE_BYTE, &choice->folder.text[i]);
        end(out, 3);
    }
    if (choice->ending_count) {
        begin_option(out, "filters", "a(sa(us))");
        begin(out, DBUS_TYPE_ARRAY, "(sa(us))");
        put_filter(out, choice, false);
        put_filter(out, choice, true);
        end(out, 3);
    }
}

DBusMessage *gn_portal_call(const gn_choice *choice, const char *token) {
    DBusMessage *call =
        dbus_message_new_method_call(GN_PORTAL_NAME, GN_PORTAL_PATH, GN_PORTAL_FILE_CHOOSER,
                                     choice->kind == GN_CHOOSE_NEW_FILE ? "SaveFile" : "OpenFile");
    if (!call)
        return NULL;
    char parent[32] = "";
    if (choice->x11_parent)
        snprintf(parent, sizeof parent, "x11:%lx", choice->x11_parent);
    writer out = {0};
    dbus_message_iter_init_append(call, &out.levels[0]);
    put_text(&out, parent);
    put_text(&out, choice->title);
    begin(&out, DBUS_TYPE_ARRAY, "{sv}");
    put_options(&out, choice, token);
    end(&out, 1);
    if (!out.failed)
        return call;
    for (; out.depth; out.depth--)
        dbus_message_iter_abandon_container_if_open(&out.levels[out.depth - 1], &out.levels[out.depth]);
    dbus_message_unref(call);
    return NULL;
}
