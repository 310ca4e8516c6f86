#include "session/ui/app/recovery.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "scene/scene_file.h"
#include "session/ui/edit/files.h"

enum { SLOTS = 16 };

/* The locked file of a slot with work holds this, and then the origin's path. */
static const char HEADER[] = "gnomon unsaved work 1\n";

static bool slot_path(int number, const char *ending, gn_path *path) {
    char name[32];
    if (number > 1)
        snprintf(name, sizeof name, "last-edit-%d%s", number, ending);
    else
        snprintf(name, sizeof name, "last-edit%s", ending);
    return gn_path_in_cache(name, path, NULL);
}

static void release(gn_recovery_slot *slot) {
    if (slot->lock >= 0)
        close(slot->lock);
    slot->lock = -1;
}

/* The kernel lifts a lock when its process ends, however that happens. */
static bool take(int number, gn_recovery_slot *slot) {
    gn_path lock;
    slot->lock = slot_path(number, ".lock", &lock) && slot_path(number, ".json", &slot->copy)
                     ? open(lock.text, O_RDWR | O_CREAT | O_CLOEXEC, 0600)
                     : -1;
    if (slot->lock >= 0 && flock(slot->lock, LOCK_EX | LOCK_NB) != 0)
        release(slot);
    return slot->lock >= 0;
}

static bool read_origin(gn_recovery_slot *slot) {
    char header[sizeof HEADER] = "";
    slot->origin = (gn_path){""};
    return pread(slot->lock, header, strlen(HEADER), 0) > 0 && strcmp(header, HEADER) == 0 &&
           pread(slot->lock, slot->origin.text, sizeof slot->origin.text - 1, (off_t)strlen(HEADER)) >= 0;
}

static bool mark(const gn_recovery_slot *slot, bool has_work) {
    char text[sizeof HEADER + GN_PATH_SIZE];
    const int length = has_work ? snprintf(text, sizeof text, "%s%s", HEADER, slot->origin.text) : 0;
    return pwrite(slot->lock, text, (size_t)length, 0) == length && ftruncate(slot->lock, length) == 0;
}

void gn_recovery_open(gn_recovery *recovery) {
    recovery->own.lock = recovery->offered.lock = -1;
    for (int number = 1; number <= SLOTS; number++) {
        gn_recovery_slot slot;
        if (recovery->own.lock >= 0 &&
            !(slot_path(number, ".json", &slot.copy) && gn_path_exists(slot.copy.text)))
            continue;
        if (!take(number, &slot))
            continue;
        gn_recovery_slot *role =
            read_origin(&slot) && gn_path_exists(slot.copy.text) ? &recovery->offered : &recovery->own;
        if (role->lock < 0)
            *role = slot;
        else
            release(&slot);
    }
}

void gn_recovery_answer(gn_recovery *recovery, gn_editor *editor) {
    gn_recovery_slot *offered = &recovery->offered;
    gn_path kept;
    if (editor && gn_editor_load(editor, offered->copy.text)) {
        editor->scene_path = offered->origin;
        editor->unsaved = true;
    }
    if (gn_path_in_cache("unsaved-scene.json", &kept, NULL))
        rename(offered->copy.text, kept.text);
    mark(offered, false);
    release(offered);
}

/* A failure is ignored here, since saving or quitting will report a full disk. */
static void write_slot(void *data) {
    gn_recovery *recovery = data;
    if (!recovery->has_work)
        mark(&recovery->own, false);
    else if (gn_scene_write(recovery->own.copy.text, &recovery->scene, NULL))
        mark(&recovery->own, true);
}

void gn_recovery_back_up(gn_recovery *recovery, gn_editor *editor) {
    gn_editor_commit(editor);
    if (!editor->needs_backup || recovery->own.lock < 0 || gn_errand_is_busy(&recovery->errand))
        return;
    editor->needs_backup = false;
    recovery->has_work = editor->unsaved && editor->scene->count;
    if (!realpath(editor->scene_path.text, recovery->own.origin.text))
        recovery->own.origin.text[0] = '\0';
    gn_scene_copy(editor->scene, &recovery->scene);
    gn_errand_start(&recovery->errand, write_slot, recovery);
}

void gn_recovery_close(gn_recovery *recovery, gn_editor *editor, bool has_given_it_up) {
    gn_errand_wait(&recovery->errand);
    gn_recovery_back_up(recovery, editor);
    gn_errand_wait(&recovery->errand);
    if (has_given_it_up && recovery->own.lock >= 0)
        mark(&recovery->own, false);
    release(&recovery->own);
    release(&recovery->offered);
    if (!editor->unsaved || !editor->scene->count)
        return;
    gn_path path;
    gn_error error;
    if (gn_path_in_cache("unsaved-scene.json", &path, &error) &&
        gn_scene_write(path.text, editor->scene, &error))
        gn_tell(editor->listener, "the scene was not saved; there is a copy in %s", path.text);
    else
        gn_tell(editor->listener, "the scene was not saved, and no copy could be kept: %s", error.message);
}
