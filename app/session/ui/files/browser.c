#include "session/ui/files/browser.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include <GLFW/glfw3.h>

#include "session/ui/toolkit/screen.h"

enum { LIST_ROWS = 11 };

static const float WIDTH = 600;

static void read_listing(void *data) {
    gn_listing_read(data);
}

static bool is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

/* Resolves a name as a shell would, from the folder that is shown. */
static gn_path resolve(const gn_browser *browser, const char *name) {
    const char *home = getenv("HOME"), *folder = browser->folder.text;
    gn_path path = {""};
    if (name[0] == '~' && (!name[1] || name[1] == '/') && home)
        gn_path_set(&path, NULL, "%s%s", home, name + 1);
    else if (name[0] == '/')
        gn_path_set(&path, NULL, "%s", name);
    else
        gn_path_set(&path, NULL, "%s%s%s", folder, name[0] && strcmp(folder, "/") != 0 ? "/" : "", name);
    return path;
}

static void go_to(gn_browser *browser, const char *name) {
    browser->folder = resolve(browser, name);
    browser->is_stale = browser->takes_keyboard = true;
    browser->complaint.message[0] = '\0';
}

void gn_browser_start(gn_browser *browser, const gn_choice_request *request) {
    gn_path_set(&browser->folder, NULL, ".");
    go_to(browser, request->folder && is_folder(request->folder) ? request->folder : "");
    gn_path_set(&browser->typed, NULL, "%s", request->name ? request->name : "");
}

/* Returns whether the listing is that of the folder. */
static bool keep_listing(gn_browser *browser, const gn_choice_request *request) {
    if (gn_errand_is_busy(&browser->errand))
        return false;
    if (!browser->is_stale) {
        browser->folder = browser->listing.folder;
        return true;
    }
    browser->is_stale = false;
    browser->listing.folder = browser->folder;
    browser->listing.endings = request->kind == GN_CHOOSE_FOLDER ? NULL : request->endings;
    gn_errand_start(&browser->errand, read_listing, &browser->listing);
    return false;
}

/* Returns whether a file was double-clicked. */
static bool draw_entries(gn_browser *browser) {
    const gn_listing *listing = &browser->listing;
    bool is_chosen = false;
    for (int i = 0; i < listing->count; i++) {
        const gn_listed *entry = &listing->entries[i];
        gn_ui_push_id(i);
        const gn_click click = gn_ui_choice(entry->name, strcmp(entry->name, browser->typed.text) == 0, NULL,
                                            entry->is_folder ? "folder" : NULL);
        gn_ui_pop_id();
        if (click == GN_CLICKED && entry->is_folder)
            go_to(browser, entry->name);
        else if (click && !entry->is_folder)
            gn_path_set(&browser->typed, NULL, "%s", entry->name);
        is_chosen |= click == GN_DOUBLE_CLICKED && !entry->is_folder;
    }
    if (listing->trouble.message[0] || !listing->count)
        gn_ui_text(GN_DIM_TEXT, "%s",
                   listing->trouble.message[0] ? listing->trouble.message : "Nothing here fits.");
    return is_chosen;
}

/* Returns whether the typed name ends the choice. A folder's name opens that folder, unless one is wanted. */
static bool accept(gn_browser *browser, gn_choice_kind kind, gn_path *chosen) {
    gn_path parent;
    *chosen = resolve(browser, browser->typed.text);
    browser->takes_keyboard = true;
    if (is_folder(chosen->text) && kind != GN_CHOOSE_FOLDER) {
        go_to(browser, browser->typed.text);
        browser->typed.text[0] = '\0';
        return false;
    }
    if (kind == GN_CHOOSE_FILE && !gn_path_exists(chosen->text))
        return gn_fail(&browser->complaint, "There is no such file.");
    if (kind == GN_CHOOSE_FOLDER && gn_path_exists(chosen->text) && !is_folder(chosen->text))
        return gn_fail(&browser->complaint, "That is a file, and not a folder.");
    return kind != GN_CHOOSE_NEW_FILE ||
           (gn_path_beside(chosen->text, ".", &parent, NULL) && is_folder(parent.text)) ||
           gn_fail(&browser->complaint, "There is no such folder.");
}

gn_choice_state gn_browser_draw(gn_browser *browser, const gn_choice_request *request, gn_path *chosen) {
    static const char *const VERBS[] = {[GN_CHOOSE_FILE] = "Choose",
                                        [GN_CHOOSE_NEW_FILE] = "Save here",
                                        [GN_CHOOSE_FOLDER] = "Use this folder"};
    const bool is_listed = keep_listing(browser, request);
    if (!gn_ui_begin_dialog(request->title, WIDTH))
        return GN_CHOICE_PENDING;
    if (gn_ui_button("Up", 0.12f))
        go_to(browser, "..");
    gn_ui_same_line(0);
    if (gn_ui_button("Home", 0.12f))
        go_to(browser, "~");
    gn_ui_same_line(0);
    gn_ui_text(GN_TEXT, "%s", browser->folder.text);
    gn_ui_rule();
    gn_ui_begin_scrolling("entries", LIST_ROWS);
    bool accepts = is_listed && draw_entries(browser);
    gn_ui_end_scrolling();
    gn_ui_rule();
    accepts |=
        gn_ui_text_field(request->kind == GN_CHOOSE_FOLDER ? "New folder" : "Name", browser->typed.text,
                         sizeof browser->typed.text, browser->takes_keyboard) == GN_FIELD_ENTERED;
    browser->takes_keyboard = false;
    if (browser->complaint.message[0])
        gn_ui_text(GN_BAD, "%s", browser->complaint.message);
    const bool cancels = gn_ui_button("Cancel", 0.5f) || gn_ui_pressed_key() == GLFW_KEY_ESCAPE;
    gn_ui_same_line(0);
    accepts |= gn_ui_coloured_button(VERBS[request->kind], 0.5f, GN_ACCENT);
    gn_ui_end_dialog();
    return cancels                                             ? GN_CHOICE_CANCELLED
           : accepts && accept(browser, request->kind, chosen) ? GN_CHOICE_MADE
                                                               : GN_CHOICE_PENDING;
}
