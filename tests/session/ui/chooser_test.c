/* Every test starts with no bus, and with a PATH that holds only its own stand-ins for the desktop's
 * programs. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#include "core/clock.h"
#include "session/ui/desktop/child.h"
#include "session/ui/desktop/chooser.h"
#include "session/ui/desktop/launch.h"
#include "support/check.h"

#define EVENTUALLY(condition)                                          \
    for (double start_s = gn_now_s(); !(condition); gn_sleep_s(0.002)) \
    require(gn_now_s() < start_s + 60, "it never held that %s", #condition)

static const char *const ENDINGS[] = {".glb", ".3MF", NULL};
static const gn_choice_request OPEN = {.title = "Add", .filter_name = "Models", .endings = ENDINGS};

static gn_path here, system_path, chosen;
static pid_t mock;
static int idle_threads, idle_files;

static int count_entries(const char *folder) {
    DIR *entries = opendir(folder);
    require(entries, "cannot list %s", folder);
    int count = 0;
    while (readdir(entries))
        count++;
    closedir(entries);
    return count;
}

static void await_idle(void) {
    EVENTUALLY(count_entries("/proc/self/task") == idle_threads);
}

/* Returns the text with each @ replaced by the test's folder. It lasts until the next call. */
static const char *placed(const char *text) {
    static char result[2 * GN_PATH_SIZE];
    char *end = result;
    for (*end = '\0'; *text; text++)
        end = stpcpy(end, *text == '@' ? here.text : (char[]){*text, '\0'});
    return result;
}

static bool holds(const char *path, const char *words) {
    gn_bytes text;
    bool found = gn_file_read(path, GN_MEGABYTES(1), &text, NULL) && strstr(text.data, placed(words));
    free(text.data);
    return found;
}

static void stop_portal(void) {
    await_idle();
    if (mock) {
        kill(-mock, SIGKILL);
        waitpid(mock, NULL, 0);
    }
    mock = 0;
    unlink("bus");
    unlink("requests");
    unlink("answer");
}

static void start_portal(const char *quirk, const char *another) {
    stop_portal();
    gn_path program, address = {""};
    int ends[2];
    assert_non_null(getenv("GNOMON_BUILD"));
    assert_ok(gn_path_set(&program, &error, "%s/tests/mock-portal", getenv("GNOMON_BUILD")));
    assert_int_equal(pipe(ends), 0);
    setenv("PATH", system_path.text, 1);
    mock =
        gn_child_start((const char *const[]){program.text, ".", quirk, another, NULL}, ends[1], -1, &error);
    setenv("PATH", here.text, 1);
    close(ends[1]);
    assert_ok(mock);
    assert_above(read(ends[0], address.text, GN_PATH_SIZE - 1), 0);
    close(ends[0]);
    address.text[strcspn(address.text, "\n")] = '\0';
    setenv("DBUS_SESSION_BUS_ADDRESS", address.text, 1);
}

/* The stand-in writes its arguments to NAME.log, each in angle brackets, and then runs the script. */
static void install(const char *name, const char *script) {
    gn_path text;
    assert_ok(gn_path_set(&text, &error, "#!/bin/sh\nPATH=/usr/bin:/bin\nprintf '<%%s>' \"$@\" >%s.log\n%s\n",
                          name, script));
    write_text(name, text.text);
    assert_int_equal(chmod(name, 0700), 0);
}

static int enter(void **state) {
    (void)state;
    char folder[] = "é 100%s-XXXXXX";
    if (!system_path.text[0])
        assert_ok(gn_path_set(&system_path, &error, "%s", getenv("PATH")));
    assert_true(mkdtemp(folder) && chdir(folder) == 0 && getcwd(here.text, GN_PATH_SIZE));
    idle_threads = count_entries("/proc/self/task");
    idle_files = count_entries("/proc/self/fd");
    return setenv("PATH", here.text, 1) | unsetenv("DBUS_SESSION_BUS_ADDRESS") | unsetenv("XDG_RUNTIME_DIR");
}

/* No test may leave a thread, an open file or a child behind. */
static int leave(void **state) {
    (void)state;
    stop_portal();
    assert_int_equal(count_entries("/proc/self/fd"), idle_files);
    assert_true(waitpid(-1, NULL, WNOHANG) < 0 && errno == ECHILD);
    return chdir("..");
}

static gn_chooser *open_chooser(gn_choice_request request) {
    gn_chooser *chooser = gn_chooser_open(&request, &error);
    assert_ok(chooser);
    return chooser;
}

static gn_choice_state finish(gn_chooser *chooser) {
    strcpy(chosen.text, "untouched");
    EVENTUALLY(gn_chooser_poll(chooser, &chosen) != GN_CHOICE_PENDING);
    gn_choice_state result = gn_chooser_poll(chooser, &chosen);
    if (result != GN_CHOICE_MADE)
        assert_string_equal(chosen.text, "untouched");
    gn_chooser_close(&chooser);
    assert_null(chooser);
    gn_chooser_close(&chooser);
    await_idle();
    return result;
}

static gn_choice_state ask(gn_choice_request request, const char *answer) {
    if (answer)
        write_text("answer", answer);
    return finish(open_chooser(request));
}

static void assert_chooses(gn_choice_request request, const char *answer, const char *path) {
    assert_int_equal(ask(request, answer), GN_CHOICE_MADE);
    assert_string_equal(chosen.text, path);
}

TEST(the_portal_is_asked_as_its_specification_says) {
    start_portal(NULL, NULL);
    gn_choice_request request = OPEN;
    request.x11_parent = 0x3a0000f;
    request.folder = ".";
    request.name = "only for new files";
    assert_chooses(request, "/a\n", "/a");
    assert_true(holds("requests", "OpenFile('x11:3a0000f', 'Add', ['handle_token'='gnomon"));
    assert_true(holds("requests", "'current_folder'=[@\\0], 'filters'=[('Models', [(0, '*.[gG][lL][bB]'), "
                                  "(0, '*.3[mM][fF]')]), ('All files', [(0, '*')])]])"));
    assert_false(holds("requests", "current_name") || holds("requests", "directory"));

    /* Latin-1 is not valid on the bus, nor is a code point beyond Unicode's last. */
    request = (gn_choice_request){.kind = GN_CHOOSE_NEW_FILE,
                                  .title = "\xf4\x90\x80\x80",
                                  .folder = "missing",
                                  .name = "caf\xe9 %s.json"};
    assert_chooses(request, "/b\n", "/b");
    assert_true(holds("requests", "SaveFile('', ") && holds("requests", "'current_name'='café %s.json'])"));

    assert_chooses((gn_choice_request){.kind = GN_CHOOSE_FOLDER, .endings = ENDINGS}, "/c\n", "/c");
    assert_true(holds("requests", "OpenFile('', 'Choose a folder'") &&
                holds("requests", "'directory'=true])"));
    assert_false(holds("requests", "Close"));
}

TEST(the_response_is_found_however_it_is_sent) {
    static const char *const QUIRKS[][2] = {{"early"},     {"own-handle"}, {"early", "own-handle"},
                                            {"broadcast"}, {"version-2"},  {"broadcast", "early"}};
    for (int i = 0; i < GN_COUNT(QUIRKS); i++) {
        start_portal(QUIRKS[i][0], QUIRKS[i][1]);
        assert_chooses(OPEN, "/é 100%25 #?+\xff.GLB\n", "/é 100%25 #?+\xff.GLB");
        assert_int_equal(ask(OPEN, "cancel\n"), GN_CHOICE_CANCELLED);
    }
}

TEST(only_local_uris_become_paths) {
    static const char *const LOCAL[][2] = {{"uri file:///caf%c3%A9%20a+b\n", "/café a+b"},
                                           {"uri FILE://LocalHost/a\n", "/a"},
                                           {"uri file:/a\n", "/a"},
                                           {"uri file:///é 100% %2\n", "/é 100% %2"}};
    static const char *const OTHER[] = {"uri sftp://host/a\n",
                                        "uri file://another-host/a\n",
                                        "uri file:a\n",
                                        "uri file://\n",
                                        "uri file:///a%00b\n",
                                        "uri \n",
                                        "nothing\n"};
    start_portal(NULL, NULL);
    install("zenity", "echo /zenity");
    for (int i = 0; i < GN_COUNT(LOCAL); i++)
        assert_chooses(OPEN, LOCAL[i][0], LOCAL[i][1]);
    for (int i = 0; i < GN_COUNT(OTHER); i++)
        assert_int_equal(ask(OPEN, OTHER[i]), GN_CHOICE_UNAVAILABLE);
    char line[GN_PATH_SIZE + 2] = "";
    memset(line, '/', GN_PATH_SIZE);
    line[GN_PATH_SIZE] = '\n';
    assert_int_equal(ask(OPEN, line), GN_CHOICE_UNAVAILABLE);
    assert_int_equal(ask(OPEN, line + 1), GN_CHOICE_MADE);
    assert_int_equal(strlen(chosen.text), GN_PATH_SIZE - 1);
}

TEST(a_broken_portal_gives_way_to_zenity) {
    static const char *const FAULTS[][2] = {{"absent"},           {"refuse"},          {"early", "end\n"},
                                            {NULL, "die\n"},      {"silent", "die\n"}, {NULL, "kill-bus\n"},
                                            {NULL, "malformed\n"}};
    install("zenity", "echo /zenity");
    for (int i = 0; i < GN_COUNT(FAULTS); i++) {
        start_portal(FAULTS[i][0], NULL);
        assert_chooses(OPEN, FAULTS[i][1], "/zenity");
    }
    start_portal("version-2", NULL);
    assert_chooses((gn_choice_request){.kind = GN_CHOOSE_FOLDER}, "/portal\n", "/zenity");
}

TEST(a_silent_portal_times_out_but_a_slow_user_does_not) {
    start_portal(NULL, NULL);
    gn_chooser *slow = open_chooser(OPEN);
    EVENTUALLY(holds("requests", "OpenFile"));

    /* The second portal has a folder and a bus of its own. */
    pid_t first = mock;
    mock = 0;
    idle_threads++;
    assert_true(mkdir("2", 0700) == 0 && chdir("2") == 0);
    start_portal("silent", NULL);
    assert_int_equal(ask(OPEN, NULL), GN_CHOICE_UNAVAILABLE);
    EVENTUALLY(holds("requests", "Close"));
    stop_portal();
    assert_int_equal(chdir(".."), 0);
    idle_threads--;
    mock = first;

    assert_int_equal(gn_chooser_poll(slow, &chosen), GN_CHOICE_PENDING);
    write_text("answer", "end\n");
    assert_int_equal(finish(slow), GN_CHOICE_CANCELLED);
}

TEST(closing_dismisses_the_portals_dialog_and_opens_no_other) {
    install("zenity", "echo /zenity");
    start_portal(NULL, NULL);
    gn_chooser *chooser = open_chooser(OPEN);
    EVENTUALLY(holds("requests", "OpenFile"));
    gn_chooser_close(&chooser);
    EVENTUALLY(holds("requests", "Close"));
    for (int i = 0; i < 20; i++) {
        chooser = open_chooser(OPEN);
        gn_sleep_s(i * 1e-4);
        gn_chooser_close(&chooser);
    }
    await_idle();
    assert_false(gn_path_exists("zenity.log"));
}

TEST(a_hung_bus_holds_up_no_call) {
    /* With its queue full, this socket blocks connect() until it is closed. */
    struct sockaddr_un address = {AF_UNIX, "bus"};
    int server = socket(AF_UNIX, SOCK_STREAM, 0), queued = socket(AF_UNIX, SOCK_STREAM, 0);
    assert_true(bind(server, (struct sockaddr *)&address, sizeof address) == 0 && listen(server, 0) == 0 &&
                connect(queued, (struct sockaddr *)&address, sizeof address) == 0);
    setenv("XDG_RUNTIME_DIR", here.text, 1);
    gn_chooser *chooser = open_chooser(OPEN);
    gn_sleep_s(0.05);
    assert_int_equal(gn_chooser_poll(chooser, &chosen), GN_CHOICE_PENDING);
    gn_chooser_close(&chooser);
    close(queued);
    close(server);
}

TEST(a_bus_is_found_but_never_launched) {
    assert_int_equal(ask(OPEN, NULL), GN_CHOICE_UNAVAILABLE);
    start_portal(NULL, NULL);
    install("launcher", "");
    gn_path list;
    assert_ok(gn_path_set(&list, &error, "unixexec:path=launcher;unix:path=missing;nonsense;%s",
                          getenv("DBUS_SESSION_BUS_ADDRESS")));
    setenv("DBUS_SESSION_BUS_ADDRESS", list.text, 1);
    assert_chooses(OPEN, "/listed\n", "/listed");
    assert_false(gn_path_exists("launcher.log"));
    setenv("XDG_RUNTIME_DIR", here.text, 1);
    setenv("DBUS_SESSION_BUS_ADDRESS", "disabled:", 1);
    assert_int_equal(ask(OPEN, "/runtime\n"), GN_CHOICE_UNAVAILABLE);
    unsetenv("DBUS_SESSION_BUS_ADDRESS");
    assert_chooses(OPEN, NULL, "/runtime");
}

TEST(zenity_and_then_kdialog_get_the_request_as_plain_arguments) {
    const gn_choice_request save = {GN_CHOOSE_NEW_FILE, "-$(a) %s", "A|B", ENDINGS, ".", "-n; b.glb", 77};
    install("kdialog", "echo /kdialog");
    assert_chooses(save, NULL, "/kdialog");
    assert_true(holds("kdialog.log", "<--title=-$(a) %s><--attach=77><--getsavefilename><@/-n; b.glb>"
                                     "<A B (*.glb *.3MF)\nAll files (*)>"));
    install("zenity", "head -c 200000 /dev/zero >&2; printf '/é 100%% \\n.glb \\n'");
    assert_chooses(save, NULL, "/é 100% \n.glb ");
    assert_true(holds("zenity.log", "<--file-selection><--title=-$(a) %s><--save><--confirm-overwrite>"
                                    "<--filename=@/-n; b.glb><--attach=77>"
                                    "<--file-filter=A B | *.[gG][lL][bB] *.3[mM][fF]>"));
    assert_int_equal(ask((gn_choice_request){.kind = GN_CHOOSE_FOLDER}, NULL), GN_CHOICE_MADE);
    assert_true(holds("zenity.log", "<--directory>"));
}

TEST(a_programs_failure_is_not_taken_for_an_answer) {
    static const char *const BROKEN[] = {"exit 255", "echo /half; kill -9 $$",
                                         "echo 'Gtk-WARNING: cannot open display: ' >&2; exit 1"};
    install("kdialog", "echo /kdialog");
    for (int i = 0; i < GN_COUNT(BROKEN); i++) {
        install("zenity", BROKEN[i]);
        assert_chooses(OPEN, NULL, "/kdialog");
    }
    install("zenity", "echo 'Gtk-WARNING: no theme' >&2; exit 1");
    assert_int_equal(ask(OPEN, NULL), GN_CHOICE_CANCELLED);
    install("zenity", "echo smb://host/a");
    assert_int_equal(ask(OPEN, NULL), GN_CHOICE_UNAVAILABLE);
    install("zenity", "head -c 5000 /dev/zero | tr '\\0' /");
    assert_int_equal(ask(OPEN, NULL), GN_CHOICE_UNAVAILABLE);
}

TEST(closing_ends_a_stubborn_program_and_its_children) {
    assert_int_equal(mkfifo("held", 0600), 0);
    int held = open("held", O_RDONLY | O_NONBLOCK);
    char byte = 0;
    install("zenity", "trap '' TERM; (echo; exec sleep 200) >held & wait");
    install("kdialog", "");
    gn_chooser *chooser = open_chooser(OPEN);
    EVENTUALLY(read(held, &byte, 1) == 1);
    gn_chooser_close(&chooser);
    EVENTUALLY(read(held, &byte, 1) == 0);
    close(held);
    await_idle();
    assert_false(gn_path_exists("kdialog.log"));
}

TEST(endings_that_are_patterns_are_refused) {
    assert_refused(gn_chooser_open(&(gn_choice_request){.endings = (const char *[]){".a *", NULL}}, &error),
                   "cannot list the ending \".a *\"");
}

TEST(a_viewer_gets_an_absolute_path_and_nothing_else) {
    write_text("-a b.pdf", "");
    assert_refused(gn_desktop_show("-a b.pdf", &error), "-a b.pdf: cannot run xdg-open");
    install("xdg-open", "ls -l /proc/$$/fd/ >files; sh -c 'kill -PIPE $$'; echo $? >signal\n"
                        "until [ -e quit ]; do sleep 0.02; done");
    assert_refused(gn_desktop_show("missing.pdf", &error), "missing.pdf: cannot show it");
    write_text("webcam", "");
    int webcam = open("webcam", O_RDONLY);
    signal(SIGPIPE, SIG_IGN);
    assert_ok(gn_desktop_show("-a b.pdf", &error));
    close(webcam);
    write_text("quit", "");
    await_idle();
    assert_true(holds("xdg-open.log", "<@/-a b.pdf>") && holds("signal", "141"));
    assert_true(holds("files", "0 -> /dev/null") && !holds("files", "webcam"));
}

#define ISOLATED(test) cmocka_unit_test_setup_teardown(test, enter, leave)

RUN_TESTS(ISOLATED(the_portal_is_asked_as_its_specification_says),
          ISOLATED(the_response_is_found_however_it_is_sent), ISOLATED(only_local_uris_become_paths),
          ISOLATED(a_broken_portal_gives_way_to_zenity),
          ISOLATED(a_silent_portal_times_out_but_a_slow_user_does_not),
          ISOLATED(closing_dismisses_the_portals_dialog_and_opens_no_other),
          ISOLATED(a_hung_bus_holds_up_no_call), ISOLATED(a_bus_is_found_but_never_launched),
          ISOLATED(zenity_and_then_kdialog_get_the_request_as_plain_arguments),
          ISOLATED(a_programs_failure_is_not_taken_for_an_answer),
          ISOLATED(closing_ends_a_stubborn_program_and_its_children),
          ISOLATED(endings_that_are_patterns_are_refused),
          ISOLATED(a_viewer_gets_an_absolute_path_and_nothing_else))
