/* Starts a private dbus-daemon on FOLDER/bus, and plays the desktop portal's file chooser on it:
 *
 *     mock-portal FOLDER [QUIRK]...
 *
 * It prints the bus's address once it is ready, and ends with its parent. Each call is added to
 * FOLDER/requests as one line. A dialog stays up until FOLDER/answer holds a whole line, which is then
 * removed:
 *
 *     /a/path    The user chooses this.          cancel      The user cancels.
 *     uri URI    The URI is sent as it stands.   end         The dialog ends in some other way.
 *     nothing    Success, but with no URIs.      malformed   The response has the wrong signature.
 *     die        The portal leaves the bus.      kill-bus    The bus dies.
 *
 * Before every answer come two decoys: one for another request, and one from another program. The quirks:
 *
 *     early      The response precedes the reply.    own-handle   The handle token is ignored.
 *     broadcast  Signals have no destination.        silent       Calls get no reply.
 *     refuse     Calls get an error.                 absent       The bus has no portal.
 *     version-2  Folders cannot be chosen. */
#include <ctype.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <dbus/dbus.h>

#define PORTAL_PATH "/org/freedesktop/portal/desktop"
#define REQUEST "org.freedesktop.portal.Request"

enum { LINE_SIZE = 16384 };

typedef struct {
    char **quirks;
    pid_t daemon;
    DBusConnection *bus, *stranger;
    DBusMessage *call; /* The call whose dialog is up, or NULL. */
    char handle[512];
} portal;

static void need(bool condition, const char *what) {
    if (!condition) {
        fprintf(stderr, "mock-portal: cannot %s\n", what);
        exit(1);
    }
}

static bool has_quirk(const portal *mock, const char *name) {
    for (char **quirk = mock->quirks; *quirk; quirk++)
        if (strcmp(*quirk, name) == 0)
            return true;
    return false;
}

/* The configuration names no folder of services, so the bus can never start a real portal. */
static pid_t start_bus(char address[LINE_SIZE]) {
    char *folder = getcwd(NULL, 0), *escaped = folder ? dbus_address_escape_value(folder) : NULL;
    FILE *configuration = fopen("bus.conf", "w");
    int ends[2];
    need(escaped && configuration && pipe(ends) == 0, "prepare the bus");
    fprintf(configuration,
            "<busconfig><type>session</type><listen>unix:path=%s/bus</listen><policy context='default'>"
            "<allow own='*'/><allow send_destination='*'/><allow receive_sender='*'/></policy></busconfig>",
            escaped);
    fclose(configuration);
    dbus_free(escaped);
    free(folder);
    pid_t daemon = fork();
    if (daemon == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        dup2(ends[1], STDOUT_FILENO);
        execlp("dbus-daemon", "dbus-daemon", "--config-file=bus.conf", "--nofork", "--print-address", NULL);
        _exit(1);
    }
    close(ends[1]);
    FILE *output = fdopen(ends[0], "r");
    need(daemon > 0 && output && fgets(address, LINE_SIZE, output), "start dbus-daemon");
    fclose(output);
    address[strcspn(address, "\n")] = '\0';
    return daemon;
}

static DBusConnection *join(const char *address) {
    DBusConnection *bus = dbus_connection_open_private(address, NULL);
    need(bus && dbus_bus_register(bus, NULL), "join the bus");
    return bus;
}

static void send_now(DBusConnection *bus, DBusMessage *message) {
    dbus_connection_send(bus, message, NULL);
    dbus_connection_flush(bus);
    dbus_message_unref(message);
}

/* Writes values as GVariant's text would, roughly. Bytes are characters, with a NUL as \0. */
static void describe(FILE *log, DBusMessageIter *at, const char *separator) {
    for (int type, count = 0; (type = dbus_message_iter_get_arg_type(at)); dbus_message_iter_next(at)) {
        fputs(count++ && type != DBUS_TYPE_BYTE ? separator : "", log);
        if (dbus_type_is_container(type)) {
            DBusMessageIter inside;
            dbus_message_iter_recurse(at, &inside);
            fputs(type == DBUS_TYPE_ARRAY ? "[" : type == DBUS_TYPE_STRUCT ? "(" : "", log);
            describe(log, &inside, type == DBUS_TYPE_DICT_ENTRY ? "=" : ", ");
            fputs(type == DBUS_TYPE_ARRAY ? "]" : type == DBUS_TYPE_STRUCT ? ")" : "", log);
            continue;
        }
        DBusBasicValue value = {0};
        dbus_message_iter_get_basic(at, &value);
        if (type == DBUS_TYPE_STRING)
            fprintf(log, "'%s'", value.str);
        else if (type == DBUS_TYPE_BYTE)
            fputs(value.byt ? (char[]){(char)value.byt, '\0'} : "\\0", log);
        else if (type == DBUS_TYPE_BOOLEAN)
            fputs(value.bool_val ? "true" : "false", log);
        else
            fprintf(log, "%u", value.u32);
    }
}

/* Adds a line to the log in one write, and returns it for the caller to free. */
static char *record(const char *name, DBusMessage *call) {
    char *line = NULL;
    size_t size = 0;
    FILE *text = open_memstream(&line, &size), *log = fopen("requests", "a");
    need(text && log, "write the log");
    DBusMessageIter arguments;
    fprintf(text, "%s(", name);
    if (dbus_message_iter_init(call, &arguments))
        describe(text, &arguments, ", ");
    fputs(")\n", text);
    fclose(text);
    fputs(line, log);
    fclose(log);
    return line;
}

static void put_result(DBusMessageIter *results, const char *key, const char *item) {
    DBusMessageIter entry, value, items;
    dbus_message_iter_open_container(results, DBUS_TYPE_DICT_ENTRY, NULL, &entry);
    dbus_message_iter_append_basic(&entry, DBUS_TYPE_STRING, &key);
    dbus_message_iter_open_container(&entry, DBUS_TYPE_VARIANT, "as", &value);
    dbus_message_iter_open_container(&value, DBUS_TYPE_ARRAY, "s", &items);
    if (item)
        dbus_message_iter_append_basic(&items, DBUS_TYPE_STRING, &item);
    dbus_message_iter_close_container(&value, &items);
    dbus_message_iter_close_container(&entry, &value);
    dbus_message_iter_close_container(results, &entry);
}

/* A negative code leaves the signal with no arguments. */
static void respond(const portal *mock, DBusConnection *from, const char *handle, int code, const char *uri) {
    DBusMessage *response = dbus_message_new_signal(handle, REQUEST, "Response");
    if (from == mock->stranger || !has_quirk(mock, "broadcast"))
        dbus_message_set_destination(response, dbus_message_get_sender(mock->call));
    if (code >= 0) {
        DBusMessageIter arguments, results;
        dbus_message_iter_init_append(response, &arguments);
        dbus_message_iter_append_basic(&arguments, DBUS_TYPE_UINT32, &code);
        dbus_message_iter_open_container(&arguments, DBUS_TYPE_ARRAY, "{sv}", &results);
        put_result(&results, "future-key", "file:///decoy/key");
        put_result(&results, "uris", uri);
        dbus_message_iter_close_container(&arguments, &results);
    }
    send_now(from, response);
}

static void reply_with_handle(const portal *mock) {
    DBusMessage *reply = dbus_message_new_method_return(mock->call);
    dbus_message_append_args(reply, DBUS_TYPE_OBJECT_PATH, &(const char *){mock->handle}, DBUS_TYPE_INVALID);
    send_now(mock->bus, reply);
}

static void end_dialog(portal *mock) {
    if (mock->call)
        dbus_message_unref(mock->call);
    mock->call = NULL;
}

static void choose(const portal *mock, const char *path) {
    char uri[3 * LINE_SIZE + 8] = "file://", *end = uri + strlen(uri);
    for (const unsigned char *at = (const unsigned char *)path; *at; at++)
        end += sprintf(end, isalnum(*at) || strchr("/.-_", *at) ? "%c" : "%%%02X", *at);
    respond(mock, mock->bus, mock->handle, 0, uri);
}

static void answer(portal *mock, const char *line) {
    respond(mock, mock->bus, PORTAL_PATH "/request/0_0/other", 0, "file:///decoy/request");
    respond(mock, mock->stranger, mock->handle, 0, "file:///decoy/sender");
    /* This round trip ensures that the bus has passed the stranger's signal on. */
    dbus_bus_name_has_owner(mock->stranger, DBUS_SERVICE_DBUS, NULL);
    if (line[0] == '/')
        choose(mock, line);
    else if (strncmp(line, "uri ", 4) == 0)
        respond(mock, mock->bus, mock->handle, 0, line + 4);
    else if (strcmp(line, "die") == 0)
        dbus_connection_close(mock->bus);
    else if (strcmp(line, "kill-bus") == 0)
        kill(mock->daemon, SIGKILL);
    else {
        static const char *const BY_CODE[] = {"malformed", "nothing", "cancel", "end"};
        int code = -1;
        while (strcmp(line, BY_CODE[code + 1]) != 0)
            need(++code < 3, "understand the answer");
        respond(mock, mock->bus, mock->handle, code, NULL);
    }
    if (has_quirk(mock, "early"))
        reply_with_handle(mock);
    end_dialog(mock);
}

static void look_for_answer(portal *mock) {
    char line[LINE_SIZE];
    FILE *file = fopen("answer", "r");
    char *end = file && fgets(line, sizeof line, file) ? strchr(line, '\n') : NULL;
    if (file)
        fclose(file);
    if (end) {
        *end = '\0';
        unlink("answer");
        answer(mock, line);
    }
}

static void begin_dialog(portal *mock, DBusMessage *call) {
    char *line = record(dbus_message_get_member(call), call), token[128] = "t";
    const char *proposed = strstr(line, "'handle_token'='");
    if (proposed && !has_quirk(mock, "own-handle"))
        sscanf(proposed, "'handle_token'='%127[^']", token);
    free(line);
    snprintf(mock->handle, sizeof mock->handle, PORTAL_PATH "/request/%s/%s",
             dbus_message_get_sender(call) + 1, token);
    *strchr(mock->handle, '.') = '_';
    end_dialog(mock);
    if (has_quirk(mock, "refuse") || !dbus_message_has_signature(call, "ssa{sv}"))
        send_now(mock->bus, dbus_message_new_error(call, DBUS_ERROR_UNKNOWN_METHOD, "No such method"));
    else
        mock->call = dbus_message_ref(call);
    if (mock->call && !has_quirk(mock, "early") && !has_quirk(mock, "silent"))
        reply_with_handle(mock);
}

static void tell_version(const portal *mock, DBusMessage *call) {
    DBusMessage *reply = dbus_message_new_method_return(call);
    DBusMessageIter arguments, value;
    dbus_message_iter_init_append(reply, &arguments);
    dbus_message_iter_open_container(&arguments, DBUS_TYPE_VARIANT, "u", &value);
    dbus_message_iter_append_basic(&value, DBUS_TYPE_UINT32,
                                   &(dbus_uint32_t){has_quirk(mock, "version-2") ? 2 : 3});
    dbus_message_iter_close_container(&arguments, &value);
    send_now(mock->bus, reply);
}

static void serve(portal *mock, DBusMessage *call) {
    if (dbus_message_is_method_call(call, REQUEST, "Close") && dbus_message_has_path(call, mock->handle)) {
        end_dialog(mock);
        free(record("Close", call));
    } else if (!dbus_message_has_path(call, PORTAL_PATH))
        return;
    if (dbus_message_has_interface(call, "org.freedesktop.portal.FileChooser"))
        begin_dialog(mock, call);
    if (dbus_message_is_method_call(call, DBUS_INTERFACE_PROPERTIES, "Get"))
        tell_version(mock, call);
}

int main(int count, char **arguments) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    need(count > 1 && chdir(arguments[1]) == 0, "enter the folder");
    char address[LINE_SIZE];
    portal mock = {.quirks = arguments + 2, .daemon = start_bus(address)};
    mock.bus = join(address);
    mock.stranger = join(address);
    need(has_quirk(&mock, "absent") || dbus_bus_request_name(mock.bus, "org.freedesktop.portal.Desktop", 0,
                                                             NULL) == DBUS_REQUEST_NAME_REPLY_PRIMARY_OWNER,
         "take the portal's name");
    puts(address);
    fflush(stdout);
    while (dbus_connection_read_write(mock.bus, 10)) {
        for (DBusMessage *call; (call = dbus_connection_pop_message(mock.bus)); dbus_message_unref(call))
            serve(&mock, call);
        if (mock.call)
            look_for_answer(&mock);
    }
    /* The bus must outlive a portal that has died. */
    for (;;)
        pause();
}
