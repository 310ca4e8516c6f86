/* Adds a mesh to a glTF file as an object, with its materials, its motion and its animation. */
#pragma once

#include "core/math/affine.h"
#include "output/handover/glb/materials.h"
#include "output/handover/glb/skeleton.h"

/* Everything is borrowed. The mesh has +Z up, and the transforms are in glTF's axes and in metres. */
typedef struct {
    const char *name;
    gn_glb_model model;
    const gn_glb_material *materials; /* These take the places of the mesh's. */
    const gn_trs *transforms;         /* Each of the file's frames has one. */
    const gn_glb_moment *moments;     /* Each has one of these too, unless this is NULL and the mesh rests. */
} gn_glb_object_source;

void gn_glb_add_object(gn_glb *glb, const gn_glb_object_source *object);
