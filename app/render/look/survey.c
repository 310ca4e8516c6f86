#include "render/look/survey.h"

#include <stdlib.h>

#include "shaders.h"

/* The targets have this many spare samples a side, so that they are seldom reallocated. */
enum { SLACK = 16 };

static void free_buffers(gn_survey *survey) {
    for (gn_channel channel = 0; channel < GN_CHANNELS; channel++)
        gn_target_destroy(&survey->targets[channel]);
    glDeleteRenderbuffers(1, &survey->depths);
    free(survey->samples);
}

void gn_survey_free(gn_survey *survey) {
    free_buffers(survey);
    gn_variants_free(&survey->programs);
    *survey = (gn_survey){0};
}

static bool allocate(gn_survey *survey, int width, int height, gn_error *error) {
    static const GLenum ATTACHMENTS[GN_CHANNELS] = {GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1,
                                                    GL_COLOR_ATTACHMENT2};
    free_buffers(survey);
    for (gn_channel channel = 0; channel < GN_CHANNELS; channel++)
        survey->targets[channel] = gn_target_create(GL_RGBA32F, width, height);
    gn_target_bind(survey->targets);
    for (gn_channel channel = 1; channel < GN_CHANNELS; channel++)
        glFramebufferTexture2D(GL_FRAMEBUFFER, ATTACHMENTS[channel], GL_TEXTURE_2D,
                               survey->targets[channel].texture, 0);
    glDrawBuffers(GN_CHANNELS, ATTACHMENTS);
    glGenRenderbuffers(1, &survey->depths);
    glBindRenderbuffer(GL_RENDERBUFFER, survey->depths);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH_COMPONENT24, width, height);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, survey->depths);
    return (survey->samples = gn_alloc((size_t)width * (size_t)height, sizeof(gn_survey_sample), error));
}

bool gn_survey_begin(gn_survey *survey, const gn_lens *lens, gn_rect part, int step_px, gn_error *error) {
    const int width = survey->width = (part.right - part.left) / step_px + 1,
              height = survey->height = (part.bottom - part.top) / step_px + 1;
    const gn_target *target = survey->targets;
    if ((!survey->samples || target->width < width || target->height < height ||
         target->width > width + 3 * SLACK) &&
        !allocate(survey, width + SLACK, height + SLACK, error))
        return false;
    survey->step_px = step_px;
    const vec2s size = gn_vec2((float)(width * step_px), (float)(height * step_px));
    survey->survey_from_clip =
        glms_scale(glms_translate_make(gn_vec3((float)(lens->width - 2 * part.left) / size.x - 1,
                                               (float)(lens->height - 2 * part.top) / size.y - 1, 0)),
                   gn_vec3((float)lens->width / size.x, (float)lens->height / size.y, 1));
    glBindFramebuffer(GL_FRAMEBUFFER, target->framebuffer);
    glViewport(0, 0, width, height);
    gn_gl_begin_solids();
    return true;
}

bool gn_survey_draw(gn_survey *survey, const gn_gpu_mesh *mesh, int detail_level, int index,
                    const gn_material *material, const int ids[GN_CHANNELS], mat4s clip_from_mesh,
                    gn_error *error) {
    GLuint program =
        gn_variants_use(&survey->programs, &gn_shader_mesh_vert, &gn_shader_survey_frag, gn_material_defines,
                        GN_WITH_SECOND_UV | gn_material_hole_features(material), error);
    if (!program)
        return false;
    vec3s maps[GN_CHANNELS] = {0};
    mat3s places[GN_CHANNELS];
    for (gn_channel channel = 0; channel < GN_CHANNELS; channel++) {
        gn_texture_use use = gn_material_channel(material, channel);
        places[channel] = gn_texture_place(&use);
        if (!ids[channel])
            continue;
        const gn_image *image = &mesh->mesh->textures[use.number - 1];
        maps[channel] = gn_vec3((float)image->width / (float)survey->step_px,
                                (float)image->height / (float)survey->step_px, (float)ids[channel]);
    }
    glUniform3fv(glGetUniformLocation(program, "maps"), GN_CHANNELS, (const float *)maps);
    glUniformMatrix3fv(glGetUniformLocation(program, "places"), GN_CHANNELS, GL_FALSE, (const float *)places);
    gn_material_use_texture(program, mesh, material);
    gn_material_draw(program, mesh, detail_level, index,
                     glms_mat4_mul(survey->survey_from_clip, clip_from_mesh));
    return true;
}

const gn_survey_sample *gn_survey_read(const gn_survey *survey, gn_channel channel) {
    gn_gl_end_solids();
    glBindFramebuffer(GL_READ_FRAMEBUFFER, survey->targets[channel].framebuffer);
    glReadPixels(0, 0, survey->width, survey->height, GL_RGBA, GL_FLOAT, survey->samples);
    return survey->samples;
}
