#include "render/composite/behind.h"

#include "render/gl/gpu_response.h"
#include "render/gl/material.h"
#include "shaders.h"

/* The picture's sides are multiples of the step, so that its levels line up and it is seldom reallocated. */
enum { LAST_LEVEL = 5, SIZE_STEP = 1 << LAST_LEVEL };
enum { DISTORTED = 1, LINEAR_SAMPLES = 2, ONE_SAMPLE = 4, RESOLVED = 8 };
enum { PICTURE_UNIT = GN_ALBEDO_UNIT + 6 };

static const char *const DEFINES[] = {"DISTORTED", "LINEAR_SAMPLES", "ONE_SAMPLE", "RESOLVED"};

void gn_behind_free(gn_behind *behind) {
    gn_variants_free(&behind->programs);
    glDeleteVertexArrays(1, &behind->no_attributes);
    gn_target_destroy(&behind->drawn);
    gn_target_destroy(&behind->picture);
    *behind = (gn_behind){0};
}

static int side_for(int needed, int present) {
    return present >= needed && present < needed + 2 * SIZE_STEP ? present
                                                                 : (needed / SIZE_STEP + 1) * SIZE_STEP;
}

static void place(gn_behind *behind, gn_rect rect) {
    const int width = side_for(rect.right - rect.left, behind->picture.width),
              height = side_for(rect.bottom - rect.top, behind->picture.height),
              left = (rect.left + rect.right - width) / 2, top = (rect.top + rect.bottom - height) / 2;
    behind->rect = (gn_rect){left, top, left + width, top + height};
    if (width == behind->picture.width && height == behind->picture.height)
        return;
    gn_target_destroy(&behind->picture);
    behind->picture = gn_mipmapped_target_create(GL_RGBA16, width, height, LAST_LEVEL);
}

static void upload_layer(gn_behind *behind, const gn_layer *layer, GLuint program) {
    const int width = layer->rect.right - layer->rect.left, height = layer->rect.bottom - layer->rect.top;
    gn_target_fit(&behind->drawn, GL_RGBA16, width, height);
    gn_uniform_texture(program, "picture", 1, behind->drawn.texture);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, width, height, GL_RGBA, GL_UNSIGNED_SHORT, layer->copy.channels);
}

bool gn_behind_update(gn_behind *behind, const gn_behind_job *job, gn_error *error) {
    const GLuint program =
        gn_variants_use(&behind->programs, &gn_shader_fullscreen_vert, &gn_shader_behind_frag, DEFINES,
                        LINEAR_SAMPLES | (job->lens->nodes ? DISTORTED : 0) |
                            (job->layer->is_on_cpu           ? RESOLVED
                             : job->layer->sample_count == 1 ? ONE_SAMPLE
                                                             : 0),
                        error);
    if (!program)
        return false;
    if (!behind->no_attributes)
        glGenVertexArrays(1, &behind->no_attributes);
    place(behind, job->rect);
    if (job->layer->is_on_cpu)
        upload_layer(behind, job->layer, program);
    const gn_rect layer = job->layer->rect;
    gn_uniform_sampler(program, "samples", 3, GL_TEXTURE_2D_MULTISAMPLE, job->layer->samples.texture);
    gn_uniform_texture(program, "frame", 0, job->frame);
    gn_lens_use_map(job->lens, program, 2);
    gn_response_use(job->response, program);
    gn_uniform_vec3(program, "veil", gn_response_veil(job->response));
    gn_uniform_vec2(program, "corner", gn_vec2((float)behind->rect.left, (float)behind->rect.top));
    gn_uniform_vec2(program, "margin_px", job->lens->margin_px);
    gn_uniform_vec4(program, "layer_bounds",
                    (vec4s){{(float)layer.left, (float)layer.top, (float)layer.right, (float)layer.bottom}});
    gn_target_bind(&behind->picture);
    glBindVertexArray(behind->no_attributes);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    gn_gl_bind_texture(0, GL_TEXTURE_2D, behind->picture.texture);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER,
                    job->is_rough ? GL_LINEAR_MIPMAP_LINEAR : GL_LINEAR);
    if (job->is_rough)
        glGenerateMipmap(GL_TEXTURE_2D);
    return true;
}

void gn_behind_use(const gn_behind *behind, const gn_lens *lens, GLuint program) {
    const vec2s size = gn_vec2((float)behind->picture.width, (float)behind->picture.height),
                half = gn_vec2((float)lens->width / 2, (float)lens->height / 2);
    gn_uniform_texture(program, "behind", PICTURE_UNIT, behind->picture.texture);
    gn_uniform_vec2(program, "px_per_clip", half);
    gn_uniform_vec2(program, "behind_centre_px",
                    glms_vec2_sub(half, gn_vec2((float)behind->rect.left, (float)behind->rect.top)));
    gn_uniform_vec2(program, "behind_size_px", size);
}
