#include "session/ui/desktop/dialog_program.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "session/ui/desktop/child.h"

enum { MAX_WORDS = 12, EXIT_CANCELLED = 1 };
enum { FILTER_SIZE = GN_CHOICE_TEXT_SIZE + GN_MAX_ENDINGS * (sizeof(gn_glob) + 1) };

typedef struct {
    int count;
    char *words[MAX_WORDS + 1];
    bool failed;
} command;

static GN_PRINTF(2) void add(command *line, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (line->count < MAX_WORDS && vasprintf(&line->words[line->count], format, arguments) >= 0)
        line->count++;
    else
        line->failed = true;
    va_end(arguments);
}

/* Returns the program's exit status, or -1 if it was killed. */
static int wait_for(gn_choice *choice, pid_t program) {
    pthread_mutex_lock(&choice->lock);
    choice->program = program;
    pthread_mutex_unlock(&choice->lock);
    if (choice->dismissed)
        gn_choice_dismiss(choice);
    /* The process keeps its id until it is reaped, so the id is forgotten first. */
    siginfo_t end = {0};
    while (waitid(P_PID, (id_t)program, &end, WEXITED | WNOWAIT) < 0 && errno == EINTR)
        ;
    pthread_mutex_lock(&choice->lock);
    choice->program = 0;
    pthread_mutex_unlock(&choice->lock);
    waitpid(program, NULL, WNOHANG);
    return end.si_code == CLD_EXITED ? end.si_status : -1;
}

/* Returns whether all that the program wrote fits. */
static bool read_back(int file, gn_path *text) {
    ssize_t size = pread(file, text->text, sizeof text->text, 0);
    bool fits = size >= 0 && size < GN_PATH_SIZE;
    text->text[fits ? size : size < 0 ? 0 : GN_PATH_SIZE - 1] = '\0';
    return fits;
}

static gn_dialog_result read_answer(int status, int output, int errors, gn_path *chosen) {
    /* GTK's status for a display that it cannot open is the same as zenity's for Cancel. */
    if (status == EXIT_CANCELLED) {
        gn_path complaint;
        read_back(errors, &complaint);
        return strstr(complaint.text, "open display") ? GN_DIALOG_FAILED : GN_DIALOG_CANCELLED;
    }
    if (status != 0)
        return GN_DIALOG_FAILED;
    if (!read_back(output, chosen) || chosen->text[0] != '/')
        return GN_DIALOG_NOT_LOCAL;
    char *last = chosen->text + strlen(chosen->text) - 1;
    if (*last == '\n')
        *last = '\0';
    return GN_DIALOG_CHOSE;
}

/* Runs the command, and frees its words. It writes to files in memory, which cannot fill up as pipes do. */
static gn_dialog_result run(command *line, gn_choice *choice, gn_path *chosen) {
    int output = memfd_create("output", MFD_CLOEXEC), errors = memfd_create("errors", MFD_CLOEXEC);
    pid_t program = line->failed || output < 0 || errors < 0
                        ? 0
                        : gn_child_start((const char *const *)line->words, output, errors, NULL);
    gn_dialog_result result =
        program ? read_answer(wait_for(choice, program), output, errors, chosen) : GN_DIALOG_FAILED;
    if (output >= 0)
        close(output);
    if (errors >= 0)
        close(errors);
    while (line->count)
        free(line->words[--line->count]);
    return result;
}

/* Writes the filter's name without the characters that separate a filter's fields. Returns its end. */
static char *name_filter(const gn_choice *choice, char filter[FILTER_SIZE]) {
    char *end = stpcpy(filter, choice->filter_name);
    for (char *at = filter; (at = strpbrk(at, "|/()\n"));)
        *at = ' ';
    return end;
}

gn_dialog_result gn_zenity_ask(gn_choice *choice, gn_path *chosen) {
    command line = {0};
    add(&line, "zenity");
    add(&line, "--file-selection");
    add(&line, "--title=%s", choice->title);
    if (choice->kind == GN_CHOOSE_FOLDER)
        add(&line, "--directory");
    if (choice->kind == GN_CHOOSE_NEW_FILE) {
        add(&line, "--save");
        add(&line, "--confirm-overwrite");
    }
    if (choice->folder.text[0] || choice->name[0])
        add(&line, "--filename=%s%s%s", choice->folder.text, choice->folder.text[0] ? "/" : "", choice->name);
    if (choice->x11_parent)
        add(&line, "--attach=%lu", choice->x11_parent);
    if (choice->ending_count) {
        char filter[FILTER_SIZE], *end = stpcpy(name_filter(choice, filter), " |");
        for (int i = 0; i < choice->ending_count; i++)
            end += sprintf(end, " %s", gn_choice_glob(choice, i).text);
        add(&line, "--file-filter=%s", filter);
        add(&line, "--file-filter=All files | *");
    }
    return run(&line, choice, chosen);
}

gn_dialog_result gn_kdialog_ask(gn_choice *choice, gn_path *chosen) {
    static const char *const MODES[] = {[GN_CHOOSE_FILE] = "--getopenfilename",
                                        [GN_CHOOSE_NEW_FILE] = "--getsavefilename",
                                        [GN_CHOOSE_FOLDER] = "--getexistingdirectory"};
    command line = {0};
    add(&line, "kdialog");
    add(&line, "--title=%s", choice->title);
    if (choice->x11_parent)
        add(&line, "--attach=%lu", choice->x11_parent);
    add(&line, "%s", MODES[choice->kind]);
    add(&line, "%s/%s", choice->folder.text[0] ? choice->folder.text : ".", choice->name);
    if (choice->ending_count) {
        /* Qt's patterns ignore case. */
        char filter[FILTER_SIZE], *end = name_filter(choice, filter);
        for (int i = 0; i < choice->ending_count; i++)
            end += sprintf(end, " %s*%s", i ? "" : "(", choice->endings[i]);
        add(&line, "%s)\nAll files (*)", filter);
    }
    return run(&line, choice, chosen);
}
