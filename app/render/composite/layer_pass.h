/* Lays layers over the frame: through the lens, with the camera's blur and grain, and with a look's edges,
 * transparency and depth of field. */
#pragma once

#include "camera/response.h"
#include "core/filter/grain.h"
#include "render/composite/layer.h"
#include "render/look/style.h"

/* Zeroed, it is empty. */
typedef struct {
    gn_variants resolve, add;
    gn_ifd_pass ifd;
    GLuint grain, no_attributes;
    uint32_t grain_revision;
} gn_layer_pass;

/* What is done to one layer. */
typedef struct {
    const gn_lens *lens;
    const gn_camera *camera;
    const gn_response *response;
    const gn_style *style;
    const gn_grain_tile *grain; /* may be NULL */
    float opacity;
    gn_terms blur;
    float focus_blur_px; /* the most that is added to that, where it varies within the layer; else 0 */
} gn_layer_job;

/* Sets the job's blurs, from the camera's and from the layer's range of gn_style_defocus. Returns how far
 * they spread it. */
int gn_layer_job_blur(gn_layer_job *job, gn_layer *layer, gn_blur camera, vec2s defocus);

bool gn_layer_pass_init(gn_layer_pass *pass, gn_error *error);
void gn_layer_pass_free(gn_layer_pass *pass);

/* After each peel has been drawn, from the front. */
bool gn_layer_resolve(gn_layer_pass *pass, gn_layer *layer, const gn_layer_job *job, int peel,
                      gn_error *error);

/* `backdrop` holds a copy of the frame where the layer falls. */
bool gn_layer_encode(gn_layer_pass *pass, gn_layer *layer, const gn_layer_job *job, GLuint backdrop,
                     const gn_target *frame, gn_error *error);
