/* Keeps the models' textures as a look makes them. A survey finds the texels in view, and those that are not
 * filtered yet are worked on in each frame, up to a budget. Until its turn, a texel shows as it was. */
#pragma once

#include "render/look/survey.h"
#include "render/relight/lighting.h"

typedef struct gn_look_textures gn_look_textures;

gn_look_textures *gn_look_textures_create(gn_error *error);
void gn_look_textures_destroy(gn_look_textures **textures);

/* Lets go of the models that none of these uses, and of what another look left. `look` may be NULL. Call it
 * before each update. */
void gn_look_textures_forget_absent(gn_look_textures *textures, const gn_look *look,
                                    const gn_instance *instances, int count);

typedef struct {
    const gn_look *look;
    const gn_lens *lens;
    const gn_instance *instances;
    const gn_lit_instance *lit;
    const mat4s *clip_from_models;
    const gn_rect *rects; /* in ideal pixels */
    int count;
    bool patient; /* there is no budget */
} gn_look_textures_job;

bool gn_look_textures_update(gn_look_textures *textures, const gn_look_textures_job *job, gn_error *error);

typedef struct {
    bool pending;   /* some texels in view are still to be filtered */
    int64_t texels; /* that have been, so far */
} gn_filtering_report;

gn_filtering_report gn_look_textures_report(const gn_look_textures *textures);

/* The texture to draw with: the mesh's own, until a filtered one is there. `use` must have one. */
GLuint gn_look_texture(const gn_look_textures *textures, const gn_gpu_mesh *mesh, const gn_texture_use *use,
                       gn_channel channel, bool in_focus);
