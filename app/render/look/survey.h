/* The G-buffer of decoupled deferred texturing: which texture each pixel reads in each of a look's channels,
 * where, and at what level. It is drawn coarsely, and read back. */
#pragma once

#include "render/gl/lens.h"
#include "render/gl/material.h"
#include "scene/look/look.h"

typedef struct {
    vec2s uv;
    float level;
    float id; /* 0 for nothing */
} gn_sighting;

/* Zeroed, it is empty. */
typedef struct {
    gn_target targets[GN_CHANNELS]; /* the first one's framebuffer draws into all */
    GLuint depths;
    gn_variants programs;
    gn_sighting *sightings;
    int width, height, step_px;
    mat4s survey_from_clip;
} gn_survey;

void gn_survey_free(gn_survey *survey);

/* Of a part of the ideal picture, with a sample in every so many pixels. */
bool gn_survey_begin(gn_survey *survey, const gn_lens *lens, gn_rect part, int step_px, gn_error *error);

/* `material` is the mesh's of that index, as painted. `ids` are its textures', or 0. */
bool gn_survey_draw(gn_survey *survey, const gn_gpu_mesh *mesh, int detail_level, int index,
                    const gn_material *material, const int ids[GN_CHANNELS], mat4s clip_from_mesh,
                    gn_error *error);

/* Ends the drawing. Gives width x height samples, which last until the next call. */
const gn_sighting *gn_survey_read(const gn_survey *survey, gn_channel channel);
