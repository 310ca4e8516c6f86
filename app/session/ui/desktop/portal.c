/* A call to the portal returns a handle at once, and the user's answer comes later, as the signal Response on
 * that handle. The signal may overtake the reply, and an old portal ignores the handle that was proposed to
 * it. So every Response is subscribed to before the call, and kept until the handle is known. */
#include "session/ui/desktop/portal.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <unistd.h>

#include <dbus/dbus.h>

#include "core/clock.h"
#include "session/ui/desktop/portal_call.h"

#define REQUEST_INTERFACE "org.freedesktop.portal.Request"

enum { MAX_KEPT_SIGNALS = 32, FIRST_VERSION_WITH_FOLDERS = 3 };
enum { RESPONSE_CHOSE, RESPONSE_CANCELLED };

/* While the bus is silent, dismissal is checked for this often. */
enum { TICK_MS = 10 };

/* The time allowed for connecting and for the portal to start, but not for the user. */
static const double ACCEPT_TIMEOUT_S = 5;

/* A portal gives the same response when its dialog cannot be shown as when the user closes it. One that comes
 * sooner than this is not the user's. */
static const double QUICKEST_USER_S = 0.7;

typedef struct {
    gn_choice *choice;
    DBusConnection *bus;
    double deadline_s;
    char expected_handle[512]; /* This is the handle that a portal makes from the proposed token. */
    int kept_count;
    DBusMessage *kept[MAX_KEPT_SIGNALS]; /* These signals came while a reply was awaited. */
} conversation;

/* libdbus's own search for the session bus ends by launching one, as some kinds of address also do. So only
 * sockets are tried. */
static DBusConnection *connect_to_session(void) {
    const char *addresses = getenv("DBUS_SESSION_BUS_ADDRESS"), *runtime = getenv("XDG_RUNTIME_DIR");
    gn_path list;
    bool known = addresses && addresses[0] && gn_path_set(&list, NULL, "%s", addresses);
    if (!known) {
        char *escaped = runtime && runtime[0] == '/' ? dbus_address_escape_value(runtime) : NULL;
        known = escaped && gn_path_set(&list, NULL, "unix:path=%s/bus", escaped);
        dbus_free(escaped);
    }
    DBusConnection *bus = NULL;
    for (char *rest = known ? list.text : NULL, *address; !bus && (address = strsep(&rest, ";"));)
        if (strncmp(address, "unix:", 5) == 0)
            bus = dbus_connection_open_private(address, NULL);
    return bus;
}

/* Returns the next message, or NULL at the deadline, on dismissal, or once the bus has gone. */
static DBusMessage *receive(conversation *talk) {
    DBusMessage *message = NULL;
    while (!talk->choice->dismissed && !(message = dbus_connection_pop_message(talk->bus)) &&
           gn_now_s() < talk->deadline_s && dbus_connection_read_write(talk->bus, TICK_MS))
        ;
    return message;
}

/* Sends and frees a method call, which may be NULL. Returns the reply, or NULL unless there is one with this
 * signature. libdbus's blocking calls could not be dismissed. */
static DBusMessage *call(conversation *talk, DBusMessage *method, const char *signature) {
    dbus_uint32_t serial = 0;
    bool sent = method && dbus_connection_send(talk->bus, method, &serial);
    if (method)
        dbus_message_unref(method);
    for (DBusMessage *message; sent && (message = receive(talk));) {
        int type = dbus_message_get_type(message);
        bool is_reply = dbus_message_get_reply_serial(message) == serial;
        if (is_reply && type == DBUS_MESSAGE_TYPE_METHOD_RETURN &&
            dbus_message_has_signature(message, signature))
            return message;
        if (type == DBUS_MESSAGE_TYPE_SIGNAL && talk->kept_count < MAX_KEPT_SIGNALS)
            talk->kept[talk->kept_count++] = message;
        else
            dbus_message_unref(message);
        sent = !is_reply;
    }
    return NULL;
}

/* Returns a method call with up to two strings as its arguments, or NULL. */
static DBusMessage *method_of(const char *destination, const char *path, const char *interface,
                              const char *name, const char *first, const char *second) {
    DBusMessage *method = dbus_message_new_method_call(destination, path, interface, name);
    const char *texts[] = {first, second};
    for (int i = 0; method && i < GN_COUNT(texts) && texts[i]; i++)
        if (!dbus_message_append_args(method, DBUS_TYPE_STRING, &texts[i], DBUS_TYPE_INVALID)) {
            dbus_message_unref(method);
            method = NULL;
        }
    return method;
}

static DBusMessage *bus_method(const char *name, const char *argument) {
    return method_of(DBUS_SERVICE_DBUS, DBUS_PATH_DBUS, DBUS_INTERFACE_DBUS, name, argument, NULL);
}

/* Returns a message's first argument, which must be a string or an object path. */
static const char *first_text(DBusMessage *message) {
    DBusMessageIter argument;
    const char *text = NULL;
    dbus_message_iter_init(message, &argument);
    dbus_message_iter_get_basic(&argument, &text);
    return text;
}

static bool join_bus(conversation *talk, const char *token) {
    static const char *const RULES[] = {
        "type='signal',sender='" GN_PORTAL_NAME "',interface='" REQUEST_INTERFACE "',member='Response'",
        "type='signal',sender='" DBUS_SERVICE_DBUS "',member='NameOwnerChanged',arg0='" GN_PORTAL_NAME "'"};
    DBusMessage *reply = call(talk, bus_method("Hello", NULL), "s");
    if (!reply)
        return false;
    const char *own_name = first_text(reply);
    snprintf(talk->expected_handle, sizeof talk->expected_handle, GN_PORTAL_PATH "/request/%s/%s",
             own_name + (own_name[0] == ':'), token);
    dbus_message_unref(reply);
    for (char *dot = talk->expected_handle; (dot = strchr(dot, '.'));)
        *dot = '_';
    for (int i = 0; i < GN_COUNT(RULES); i++) {
        if (!(reply = call(talk, bus_method("AddMatch", RULES[i]), "")))
            return false;
        dbus_message_unref(reply);
    }
    return true;
}

/* An older portal would ignore the request for a folder, and ask for a file. */
static bool can_choose_folders(conversation *talk) {
    DBusMessage *reply = call(talk,
                              method_of(GN_PORTAL_NAME, GN_PORTAL_PATH, DBUS_INTERFACE_PROPERTIES, "Get",
                                        GN_PORTAL_FILE_CHOOSER, "version"),
                              "v");
    if (!reply)
        return false;
    DBusMessageIter argument, value;
    dbus_uint32_t version = 0;
    dbus_message_iter_init(reply, &argument);
    dbus_message_iter_recurse(&argument, &value);
    if (dbus_message_iter_get_arg_type(&value) == DBUS_TYPE_UINT32)
        dbus_message_iter_get_basic(&value, &version);
    dbus_message_unref(reply);
    return version >= FIRST_VERSION_WITH_FOLDERS;
}

/* Returns the first of the "uris" in a response's results, or NULL. */
static const char *first_uri(DBusMessageIter *results) {
    DBusMessageIter entries, entry, value, uris;
    for (dbus_message_iter_recurse(results, &entries); dbus_message_iter_get_arg_type(&entries);
         dbus_message_iter_next(&entries)) {
        const char *key = NULL, *uri = NULL;
        dbus_message_iter_recurse(&entries, &entry);
        dbus_message_iter_get_basic(&entry, &key);
        dbus_message_iter_next(&entry);
        dbus_message_iter_recurse(&entry, &value);
        if (strcmp(key, "uris") != 0 || dbus_message_iter_get_arg_type(&value) != DBUS_TYPE_ARRAY)
            continue;
        dbus_message_iter_recurse(&value, &uris);
        if (dbus_message_iter_get_arg_type(&uris) == DBUS_TYPE_STRING)
            dbus_message_iter_get_basic(&uris, &uri);
        return uri;
    }
    return NULL;
}

static bool is_this_host(const char *host, size_t length) {
    char own[256] = "";
    gethostname(own, sizeof own - 1);
    return !length || (length == strlen("localhost") && strncasecmp(host, "localhost", length) == 0) ||
           (length == strlen(own) && strncasecmp(host, own, length) == 0);
}

/* Decodes a file URI (RFC 8089). A percent sign that starts no escape stands for itself, because some portals
 * escape nothing. */
static bool path_of_uri(const char *uri, gn_path *path) {
    if (strncasecmp(uri, "file:", 5) != 0)
        return false;
    const char *at = uri + 5;
    if (at[0] == '/' && at[1] == '/') {
        size_t length = strcspn(at + 2, "/");
        if (!is_this_host(at + 2, length))
            return false;
        at += 2 + length;
    }
    char *end = path->text;
    for (; *at && end < path->text + GN_PATH_SIZE - 1; end++) {
        bool escaped = at[0] == '%' && isxdigit((unsigned char)at[1]) && isxdigit((unsigned char)at[2]);
        *end = (char)(escaped ? strtol((char[]){at[1], at[2], '\0'}, NULL, 16) : at[0]);
        if (!*end)
            return false;
        at += escaped ? 3 : 1;
    }
    *end = '\0';
    return !*at && path->text[0] == '/';
}

static gn_dialog_result read_response(DBusMessage *response, double shown_s, gn_path *chosen) {
    if (!dbus_message_has_signature(response, "ua{sv}"))
        return GN_DIALOG_FAILED;
    DBusMessageIter argument;
    dbus_uint32_t code = 0;
    dbus_message_iter_init(response, &argument);
    dbus_message_iter_get_basic(&argument, &code);
    if (code != RESPONSE_CHOSE)
        return code == RESPONSE_CANCELLED || shown_s > QUICKEST_USER_S ? GN_DIALOG_CANCELLED
                                                                       : GN_DIALOG_FAILED;
    /* Newer portals leave out the URIs that are not files, and so may give none. */
    dbus_message_iter_next(&argument);
    const char *uri = first_uri(&argument);
    return uri && path_of_uri(uri, chosen) ? GN_DIALOG_CHOSE : GN_DIALOG_NOT_LOCAL;
}

static bool tells_of_exit(DBusMessage *message, const char *portal) {
    const char *name = NULL, *old_owner = NULL;
    return dbus_message_has_sender(message, DBUS_SERVICE_DBUS) &&
           dbus_message_is_signal(message, DBUS_INTERFACE_DBUS, "NameOwnerChanged") &&
           dbus_message_get_args(message, NULL, DBUS_TYPE_STRING, &name, DBUS_TYPE_STRING, &old_owner,
                                 DBUS_TYPE_INVALID) &&
           strcmp(old_owner, portal) == 0;
}

/* Waits for the user. Returns false if the request is still open. */
static bool await_response(conversation *talk, const char *portal, const char *handle, gn_path *chosen,
                           gn_dialog_result *result) {
    const double accepted_s = gn_now_s();
    talk->deadline_s = INFINITY;
    bool ended = false;
    for (int i = 0; !ended; i++) {
        DBusMessage *message = i < talk->kept_count ? dbus_message_ref(talk->kept[i]) : receive(talk);
        if (!message)
            break;
        ended = dbus_message_is_signal(message, REQUEST_INTERFACE, "Response") &&
                dbus_message_has_sender(message, portal) && dbus_message_has_path(message, handle);
        if (ended)
            *result = read_response(message, gn_now_s() - accepted_s, chosen);
        ended = ended || tells_of_exit(message, portal);
        dbus_message_unref(message);
    }
    return ended;
}

/* Nothing waits for the reply: a portal also closes the requests of a client that leaves the bus. */
static void close_request(conversation *talk, const char *handle) {
    DBusMessage *method = dbus_validate_path(handle, NULL)
                              ? method_of(GN_PORTAL_NAME, handle, REQUEST_INTERFACE, "Close", NULL, NULL)
                              : NULL;
    if (!method)
        return;
    dbus_message_set_auto_start(method, false);
    dbus_message_set_no_reply(method, true);
    if (dbus_connection_send(talk->bus, method, NULL))
        dbus_connection_read_write(talk->bus, TICK_MS);
    dbus_message_unref(method);
}

static gn_dialog_result converse(conversation *talk, gn_path *chosen) {
    /* The connection is private, so the token is unique even if no random number can be had. */
    unsigned salt = 0;
    if (getrandom(&salt, sizeof salt, GRND_NONBLOCK) < 0)
        salt = (unsigned)getpid();
    char token[32];
    snprintf(token, sizeof token, "gnomon%u", salt);
    if (!join_bus(talk, token) || (talk->choice->kind == GN_CHOOSE_FOLDER && !can_choose_folders(talk)))
        return GN_DIALOG_FAILED;
    gn_dialog_result result = GN_DIALOG_FAILED;
    DBusMessage *reply = call(talk, gn_portal_call(talk->choice, token), "o");
    const char *portal = reply ? dbus_message_get_sender(reply) : NULL,
               *handle = reply ? first_text(reply) : talk->expected_handle;
    if (!portal || !await_response(talk, portal, handle, chosen, &result))
        close_request(talk, handle);
    if (reply)
        dbus_message_unref(reply);
    return result;
}

gn_dialog_result gn_portal_ask(gn_choice *choice, gn_path *chosen) {
    conversation talk = {
        .choice = choice, .bus = connect_to_session(), .deadline_s = gn_now_s() + ACCEPT_TIMEOUT_S};
    if (!talk.bus)
        return GN_DIALOG_FAILED;
    gn_dialog_result result = converse(&talk, chosen);
    while (talk.kept_count)
        dbus_message_unref(talk.kept[--talk.kept_count]);
    dbus_connection_close(talk.bus);
    dbus_connection_unref(talk.bus);
    return result;
}
