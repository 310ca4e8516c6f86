#include "render/look/survey.h"

#include "shaders.h"

/* The targets have this many spare samples a side, so that they are seldom reallocated. */
enum { SLACK = 16 };

static void free_buffers(gn_survey *survey) {
    for (gn_channel channel = 0; channel < GN_CHANNELS; channel++)
        gn_target_destroy(&survey->targets[channel]);
    glDeleteRenderbuffers(1, &survey->depths);
    glDeleteBuffers(1, &survey->buffer);
}

void gn_survey_free(gn_survey *survey) {
    free_buffers(survey);
    gn_variants_free(&survey->programs);
    *survey = (gn_survey){0};
}

static void allocate(gn_survey *survey, int width, int height) {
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
    glGenBuffers(1, &survey->buffer);
}

void gn_survey_begin(gn_survey *survey, const gn_lens *lens, gn_rect part, int step_px) {
    const int width = survey->width = (part.right - part.left) / step_px + 1,
              height = survey->height = (part.bottom - part.top) / step_px + 1;
    const gn_target *target = survey->targets;
    if (target->width < width || target->height < height || target->width > width + 3 * SLACK)
        allocate(survey, width + SLACK, height + SLACK);
    survey->step_px = step_px;
    const vec2s size = gn_vec2((float)(width * step_px), (float)(height * step_px));
    survey->survey_from_clip =
        glms_scale(glms_translate_make(gn_vec3((float)(lens->width - 2 * part.left) / size.x - 1,
                                               (float)(lens->height - 2 * part.top) / size.y - 1, 0)),
                   gn_vec3((float)lens->width / size.x, (float)lens->height / size.y, 1));
    glBindFramebuffer(GL_FRAMEBUFFER, target->framebuffer);
    glViewport(0, 0, width, height);
    gn_gl_begin_solids();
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

void gn_survey_end(gn_survey *survey) {
    const size_t size = (size_t)survey->width * (size_t)survey->height * sizeof(gn_survey_sample);
    gn_gl_end_solids();
    glBindBuffer(GL_PIXEL_PACK_BUFFER, survey->buffer);
    glBufferData(GL_PIXEL_PACK_BUFFER, (GLsizeiptr)(GN_CHANNELS * size), NULL, GL_STREAM_READ);
    for (gn_channel channel = 0; channel < GN_CHANNELS; channel++) {
        glBindFramebuffer(GL_READ_FRAMEBUFFER, survey->targets[channel].framebuffer);
        glReadPixels(0, 0, survey->width, survey->height, GL_RGBA, GL_FLOAT,
                     (void *)gn_gl_offset(channel * size));
    }
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    survey->is_pending = true;
}

void gn_survey_read(gn_survey *survey, void (*visit)(void *context, const gn_survey_sample *sample),
                    void *context) {
    survey->is_pending = false;
    glBindBuffer(GL_PIXEL_PACK_BUFFER, survey->buffer);
    const gn_survey_sample *samples = glMapBuffer(GL_PIXEL_PACK_BUFFER, GL_READ_ONLY);
    for (int i = 0; samples && i < GN_CHANNELS * survey->width * survey->height; i++)
        if (samples[i].id > 0)
            visit(context, &samples[i]);
    if (samples)
        glUnmapBuffer(GL_PIXEL_PACK_BUFFER);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
}
