#include "session/ui/desktop/choice.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "io/text.h"

static const char ENDING_CHARACTERS[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.+-_";

static bool copy_endings(gn_choice *choice, const char *const *endings, gn_error *error) {
    for (; endings && *endings; endings++) {
        size_t length = strlen(*endings);
        if (choice->ending_count == GN_MAX_ENDINGS)
            return gn_fail(error, "a file chooser lists at most %d endings", GN_MAX_ENDINGS);
        if (!length || length >= GN_ENDING_SIZE || strspn(*endings, ENDING_CHARACTERS) < length)
            return gn_fail(error, "a file chooser cannot list the ending \"%s\"", *endings);
        memcpy(choice->endings[choice->ending_count++], *endings, length + 1);
    }
    return true;
}

static void copy_text(const char *text, const char *otherwise, char copy[GN_CHOICE_TEXT_SIZE]) {
    gn_text_to_utf8(text && text[0] ? text : otherwise, copy, GN_CHOICE_TEXT_SIZE);
}

bool gn_choice_init(gn_choice *choice, const gn_choice_request *request, gn_error *error) {
    static const char *const TITLES[] = {
        [GN_CHOOSE_FILE] = "Open", [GN_CHOOSE_NEW_FILE] = "Save", [GN_CHOOSE_FOLDER] = "Choose a folder"};
    choice->kind = request->kind;
    choice->x11_parent = request->x11_parent;
    choice->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    copy_text(request->title, TITLES[request->kind], choice->title);
    copy_text(request->filter_name, "Supported files", choice->filter_name);
    copy_text(request->kind == GN_CHOOSE_NEW_FILE ? request->name : NULL, "", choice->name);
    struct stat status;
    if (!request->folder || !realpath(request->folder, choice->folder.text) ||
        stat(choice->folder.text, &status) != 0 || !S_ISDIR(status.st_mode))
        choice->folder.text[0] = '\0';
    return request->kind == GN_CHOOSE_FOLDER || copy_endings(choice, request->endings, error);
}

gn_glob gn_choice_glob(const gn_choice *choice, int ending) {
    gn_glob glob = {"*"};
    char *end = glob.text + 1;
    for (const char *at = choice->endings[ending]; *at; at++) {
        /* The locale's rules for case are not wanted: Turkish pairs "i" with a dotted capital. */
        int lower = *at | 0x20;
        if (lower >= 'a' && lower <= 'z')
            end += sprintf(end, "[%c%c]", lower, lower & ~0x20);
        else
            *end++ = *at;
    }
    return glob;
}

void gn_choice_dismiss(gn_choice *choice) {
    pthread_mutex_lock(&choice->lock);
    choice->dismissed = true;
    /* The signal goes to the whole group, since the program may be a script around the real one. */
    if (choice->program)
        kill(-choice->program, SIGKILL);
    pthread_mutex_unlock(&choice->lock);
}
