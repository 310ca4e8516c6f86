#include "scene/name_check.h"

#include <stdio.h>
#include <stdlib.h>

#include "scene/coating.h"
#include "scene/placement.h"

enum { LIST_SIZE = GN_MESSAGE_SIZE / 2 };

typedef struct gn_told_message {
    struct gn_told_message *next;
    gn_error text;
} told;

void gn_name_check_free(gn_name_check *check) {
    for (told *next; check->first; check->first = next) {
        next = check->first->next;
        free(check->first);
    }
}

static const char *tell_once(gn_name_check *check, const gn_error *text, gn_listener listener) {
    told *known = check->first;
    while (known && strcmp(known->text.message, text->message) != 0)
        known = known->next;
    if (!known && (known = gn_alloc(1, sizeof *known, NULL))) {
        *known = (told){.next = check->first, .text = *text};
        check->first = known;
        gn_tell(listener, "%s", text->message);
    }
    return known ? known->text.message : "out of memory";
}

/* Appends a name in quotes, or if it is empty a number. A list that is full stays as it is. */
static void append(char list[LIST_SIZE], const gn_name *name, int number) {
    const size_t length = strlen(list);
    if (length + GN_NAME_SIZE + 8 > LIST_SIZE)
        return;
    if (name->text[0])
        snprintf(list + length, LIST_SIZE - length, "%s\"%s\"", length ? ", " : "", name->text);
    else
        snprintf(list + length, LIST_SIZE - length, "%s%d", length ? ", " : "", number);
}

static gn_error missing_animation(const gn_object *object, const gn_rig *rig) {
    char wanted[LIST_SIZE] = "", offered[LIST_SIZE] = "";
    append(wanted, &object->playback.animation, object->playback.animation_number - 1);
    for (int clip = 0; clip < rig->clip_count; clip++)
        append(offered, &rig->clips[clip].name, clip);
    gn_error text;
    gn_error_set(&text, "%s: has no animation %s; it has %s", object->source.name.text, wanted,
                 offered[0] ? offered : "none");
    return text;
}

static gn_error missing_part(const gn_object *object, const gn_name *part, const gn_mesh *mesh) {
    char offered[LIST_SIZE] = "";
    for (int m = 0; m < mesh->material_count; m++)
        if (mesh->materials[m].name.text[0] && gn_material_named(mesh, &mesh->materials[m].name) == m)
            append(offered, &mesh->materials[m].name, m);
    gn_error text;
    gn_error_set(&text, "%s: ignoring the part \"%s\", since no material has that name; it has %s",
                 object->source.name.text, part->text, offered[0] ? offered : "no named ones");
    return text;
}

const char *gn_name_check_object(gn_name_check *check, const gn_object *object, const gn_mesh *mesh,
                                 gn_listener listener) {
    for (int i = 0; i < object->part_count; i++)
        if (gn_material_named(mesh, &object->parts[i].name) < 0) {
            const gn_error text = missing_part(object, &object->parts[i].name, mesh);
            tell_once(check, &text, listener);
        }
    if (!gn_playback_is_animated(&object->playback) || gn_playback_clip(&object->playback, &mesh->rig) >= 0)
        return NULL;
    const gn_error text = missing_animation(object, &mesh->rig);
    return tell_once(check, &text, listener);
}
