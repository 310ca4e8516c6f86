/* The ways of getting the light that --light can choose. Thread-safe. */
#pragma once

#include <stdbool.h>

typedef enum {
    GN_LIGHT_SOLVER,     /* Inverse lighting from the probe's shadows and shading. */
    GN_LIGHT_PARTITIONS, /* A uniform radiance in each of the kit's cells. */
    GN_LIGHT_SKY,        /* A given environment map, in the exposure that the paper shows. */
    GN_LIGHT_KERNEL,     /* Each kernel face sets its own partition, as in Calian's thesis. */
    GN_LIGHT_VOXEL,      /* The solver, and a voxel probe's faces for the block models. */
    GN_LIGHT_FACE        /* A person's face outdoors, with no kit. */
} gn_light_method;

const char *gn_light_method_name(gn_light_method method);

/* Parses a method's name, "auto", or the name of an environment map. Returns false for anything else. */
bool gn_light_method_from_name(const char *name, gn_light_method *method);
