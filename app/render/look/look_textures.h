/* Keeps the models' textures as a look filters them. A survey finds the texels in view, and those that are
 * not filtered yet are worked on within the budget. A small level comes first, and each finer one is shown
 * once all of it that is in view is done. Use it on the thread that owns the OpenGL context. */
#pragma once

#include "render/drawn/budget.h"
#include "render/drawn/drawn.h"
#include "render/look/survey.h"

/* One model's filtered textures, which its objects share. It owns the list, and a zeroed one is empty. */
typedef struct {
    struct gn_filtered_texture *first;
    uint32_t revision; /* This changes whenever any of their texels do. */
} gn_model_textures;

void gn_model_textures_free(gn_model_textures *textures);

/* Returns the texture to draw with, which is the mesh's own until there is a filtered one. The number in
 * `use` must not be 0. */
GLuint gn_look_texture(const gn_model_textures *textures, const gn_gpu_mesh *mesh, const gn_texture_use *use,
                       gn_channel channel, bool in_focus);

/* The survey and the recipes that all models share. */
typedef struct gn_texture_pass gn_texture_pass;

gn_texture_pass *gn_texture_pass_create(gn_error *error);
void gn_texture_pass_destroy(gn_texture_pass **pass);

/* One frame's inputs. Everything is borrowed for the call. */
typedef struct {
    const gn_look *look; /* It may be NULL. */
    const gn_lens *lens;
    gn_budget *budget;     /* NULL filters all that is in view, however long that takes. */
    const gn_drawn *drawn; /* These two arrays have an entry for each row of the table. */
    gn_model_textures *const *textures;
    int row_count;
} gn_texture_job;

/* Drops what was filtered with other recipes than the look's, and goes on filtering. */
bool gn_texture_pass_update(gn_texture_pass *pass, const gn_texture_job *job, gn_error *error);

typedef struct {
    bool pending;   /* Some texels in view are still to be filtered. */
    int64_t texels; /* This many have been filtered since the pass was created. */
} gn_filtering_report;

gn_filtering_report gn_texture_pass_report(const gn_texture_pass *pass);
