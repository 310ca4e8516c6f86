/* Checks the names by which an object refers to its model's animations and materials. The check is repeated
 * in every frame, so it remembers what it has said. Use it from one thread at a time. */
#pragma once

#include "scene/scene.h"

/* It owns its messages, and a zeroed one is empty. */
typedef struct {
    struct gn_told_message *first;
} gn_name_check;

void gn_name_check_free(gn_name_check *check);

/* Returns NULL, or a message that the check owns if the mesh lacks the object's animation. The listener
 * receives that once, and also a warning for each part that the mesh lacks. */
const char *gn_name_check_object(gn_name_check *check, const gn_object *object, const gn_mesh *mesh,
                                 gn_listener listener);
