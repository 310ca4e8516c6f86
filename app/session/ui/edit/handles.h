/* The handles that move, lift, turn and scale the selected object, and the drags that use them. Everything is
 * in the board frame. Use it on the editor's thread. */
#pragma once

#include "session/ui/edit/editor.h"

typedef enum {
    GN_GRIP_NONE,
    GN_GRIP_BODY, /* The object itself slides along the desk. */
    GN_GRIP_X,
    GN_GRIP_Y,
    GN_GRIP_LIFT,
    GN_GRIP_TURN,
    GN_GRIP_SCALE,
    GN_GRIPS
} gn_grip;

typedef struct {
    vec3s pivot_mm; /* The object turns and scales about this point. */
    float size_mm;  /* This is the object's longest side. */
    float ring_mm;  /* This is the radius of a level ring around it, on which the turning knob lies. */
    /* Each handle from GN_GRIP_X on has a stem from its tail to its knob. */
    vec3s tails_mm[GN_GRIPS], knobs_mm[GN_GRIPS];
} gn_handles;

/* Lays out the selection's handles for a camera at `eye_mm`, from which a stem spans `stem_rad`. Returns
 * false if no object that is shown is selected. */
bool gn_handles_of(gn_editor *editor, vec3s eye_mm, float stem_rad, gn_handles *handles);

/* A zeroed drag is not under way. */
typedef struct {
    gn_grip grip;
    gn_object before; /* The object was like this when it was grabbed. */
    float size_mm;    /* These two are the handles'. */
    vec3s pivot_mm;
    vec3s grabbed_mm; /* This point is to stay under the pointer. */
    bool settles;     /* The object was resting, so it is to rest wherever it is let go. */
} gn_drag;

/* Selects and grabs the object under the pointer, or else selects nothing. */
gn_drag gn_drag_body(gn_editor *editor, gn_ray pointer);
gn_drag gn_drag_handle(gn_editor *editor, const gn_handles *handles, gn_grip grip, gn_ray pointer);

/* With `snaps`, lengths go in steps of 5 mm, and turns in steps of 15 degrees. */
void gn_drag_follow(const gn_drag *drag, gn_editor *editor, gn_ray pointer, bool snaps);

/* Returns the object that the dragged one would land on if it were let go now, or NULL. */
const gn_object *gn_drag_landing(const gn_drag *drag, gn_editor *editor);

/* Ends a drag as one undo step, or puts the object back. Both accept one that is not under way. */
void gn_drag_release(gn_drag *drag, gn_editor *editor);
void gn_drag_cancel(gn_drag *drag, gn_editor *editor);
