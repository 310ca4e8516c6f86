#include "render/gl/image_ifd.h"

#include <stdlib.h>

#include "shaders.h"

enum { SLACK_PX = 16 }; /* With this margin, a picture whose size wavers is seldom reallocated. */

static GLuint array_texture(GLenum format, const int size[2], int count) {
    GLuint texture = gn_gl_texture(GL_TEXTURE_2D_ARRAY, GL_LINEAR);
    glTexImage3D(GL_TEXTURE_2D_ARRAY, 0, (GLint)format, size[0], size[1], count, 0, GL_RGBA, GL_FLOAT, NULL);
    return texture;
}

static void draw_into(const gn_level_stack *stack, GLuint texture, int level) {
    glBindFramebuffer(GL_FRAMEBUFFER, stack->framebuffer);
    glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, texture, 0, level);
    glViewport(0, 0, stack->width, stack->height);
}

void gn_level_stack_free(gn_level_stack *stack) {
    glDeleteFramebuffers(1, &stack->framebuffer);
    glDeleteTextures(1, &stack->levels);
    glDeleteTextures(1, &stack->scratch);
    *stack = (gn_level_stack){0};
}

void gn_level_stack_begin(gn_level_stack *stack, GLenum format, int width, int height, int count) {
    if (stack->capacity[0] <= width || stack->capacity[1] <= height || stack->capacity[2] < count) {
        gn_level_stack_free(stack);
        *stack = (gn_level_stack){.capacity = {width + SLACK_PX, height + SLACK_PX, count}};
        stack->scratch = array_texture(format, stack->capacity, 1);
        stack->levels = array_texture(format, stack->capacity, count);
        glGenFramebuffers(1, &stack->framebuffer);
        /* Filtering reads the margin with a tiny weight, so the margin must not hold NaN. */
        for (int level = 0; level < count; level++) {
            draw_into(stack, stack->levels, level);
            gn_gl_clear(0);
        }
    }
    stack->width = width;
    stack->height = height;
    stack->count = count;
    draw_into(stack, stack->levels, 0);
}

bool gn_ifd_pass_init(gn_ifd_pass *pass, bool exact, gn_error *error) {
    pass->radius_sigmas = exact ? GN_EXACT_SIGMAS : GN_QUICK_SIGMAS;
    glGenVertexArrays(1, &pass->no_attributes);
    glGenBuffers(1, &pass->terms);
    pass->prefilter = gn_program_create(&gn_shader_fullscreen_vert, &gn_shader_prefilter_frag,
                                        exact ? "#define MIRRORED\n" : "", error);
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, pass->terms);
    glBufferData(GL_UNIFORM_BUFFER, sizeof(gn_kernel_term[GN_MAX_KERNEL_TERMS]), NULL, GL_STREAM_DRAW);
    return pass->prefilter != 0;
}

void gn_ifd_pass_free(gn_ifd_pass *pass) {
    glDeleteProgram(pass->prefilter);
    glDeleteBuffers(1, &pass->terms);
    glDeleteVertexArrays(1, &pass->no_attributes);
    *pass = (gn_ifd_pass){0};
}

static void use_levels(const gn_level_stack *stack, GLuint texture, GLuint program, int unit) {
    gn_uniform_sampler(program, "ifd_levels", unit, GL_TEXTURE_2D_ARRAY, texture);
    gn_uniform_vec2(program, "ifd_last", gn_vec2((float)(stack->width - 1), (float)(stack->height - 1)));
}

static void blur(GLuint program, const gn_level_stack *stack, const gn_blur_pass *step, int from, int to) {
    glUniform1fv(glGetUniformLocation(program, "weights"), GN_COUNT(step->weights), step->weights);
    gn_uniform_int(program, "radius", step->radius);
    for (int down = 0; down < 2; down++) {
        draw_into(stack, down ? stack->levels : stack->scratch, down ? to : 0);
        use_levels(stack, down ? stack->scratch : stack->levels, program, 0);
        gn_uniform_int(program, "level", down ? 0 : from);
        gn_uniform_vec2(program, "stride",
                        glms_vec2_scale(gn_vec2((float)!down, (float)down), (float)step->step_px));
        glDrawArrays(GL_TRIANGLES, 0, 3);
    }
}

void gn_ifd_prefilter(const gn_ifd_pass *pass, gn_level_stack *stack, const float *variances) {
    glUseProgram(pass->prefilter);
    glBindVertexArray(pass->no_attributes);
    float reached = 0;
    for (int level = 0, from = 0; level < stack->count; level++) {
        stack->variances[level] = variances[level];
        for (; reached < variances[level]; from = level) {
            gn_blur_pass step = gn_blur_pass_between(reached, variances[level], pass->radius_sigmas);
            blur(pass->prefilter, stack, &step, from, level);
            reached = step.variance;
        }
    }
}

void gn_ifd_use(const gn_ifd_pass *pass, const gn_level_stack *stack, const gn_terms *terms, bool varying,
                GLuint program, int unit) {
    gn_kernel_term placed[GN_MAX_KERNEL_TERMS];
    placed[0] = (gn_kernel_term){0}; /* The shader reads one term even if there is none. */
    for (int i = 0, level = 0; i < terms->count; i++) {
        placed[i] = terms->terms[i];
        while (level < stack->count - 1 && stack->variances[level] < placed[i].variance)
            level++;
        placed[i].variance = varying ? placed[i].variance : (float)level;
    }
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, pass->terms);
    /* Orphaning the buffer lets an earlier draw keep its own terms. */
    glBufferData(GL_UNIFORM_BUFFER, sizeof placed, NULL, GL_STREAM_DRAW);
    glBufferSubData(GL_UNIFORM_BUFFER, 0, gn_max(terms->count, 1) * (GLsizeiptr)sizeof *placed, placed);
    use_levels(stack, stack->levels, program, unit);
    glUniform1fv(glGetUniformLocation(program, "ifd_variances"), stack->count, stack->variances);
    gn_uniform_int(program, "ifd_level_count", stack->count);
    gn_uniform_int(program, "ifd_term_count", terms->count);
}

/* Writes the variances of the levels that the terms need, and returns their number. */
static int list_variances(const gn_terms *terms, const gn_map *poses, float variances[GN_MAX_SCALE_LEVELS]) {
    int count = poses ? gn_scale_levels_for(gn_largest_variance(terms, poses)) : 1;
    for (int level = 0; level < count; level++)
        variances[level] = gn_scale_level_variance(level);
    for (int i = 0; !poses && i < terms->count && count < GN_MAX_SCALE_LEVELS; i++)
        if (terms->terms[i].variance > variances[count - 1])
            variances[count++] = terms->terms[i].variance;
    return count;
}

static gn_target target_holding(const gn_map *map) {
    gn_target target = gn_target_create(GL_RGBA32F, map->width, map->height);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, map->width, map->height, GL_RGB, GL_FLOAT, map->texels);
    return target;
}

bool gn_convolve_in_gl(const gn_map *picture, const gn_terms *terms, const gn_map *poses, gn_map *result,
                       gn_error *error) {
    const int width = picture->width, height = picture->height;
    gn_ifd_pass pass = {0};
    gn_level_stack stack = {0};
    float variances[GN_MAX_SCALE_LEVELS];
    *result = (gn_map){0};
    gn_target filtered = gn_target_create(GL_RGBA32F, width, height),
              posed = poses ? target_holding(poses) : (gn_target){0};
    gn_level_stack_begin(&stack, GL_RGBA32F, width, height, list_variances(terms, poses, variances));
    GLuint program = gn_program_create(&gn_shader_fullscreen_vert, &gn_shader_convolve_frag,
                                       poses ? "#define VARYING\n" : "", error);
    bool ok = program && gn_ifd_pass_init(&pass, true, error) && gn_map_alloc(result, width, height, error) &&
              gn_gl_check("making room for the picture", error);
    if (ok) {
        glTexSubImage3D(GL_TEXTURE_2D_ARRAY, 0, 0, 0, 0, width, height, 1, GL_RGB, GL_FLOAT, picture->texels);
        gn_ifd_prefilter(&pass, &stack, variances);
        glUseProgram(program);
        gn_ifd_use(&pass, &stack, terms, poses != NULL, program, 0);
        gn_uniform_texture(program, "poses", 1, posed.texture);
        gn_target_bind(&filtered);
        glDrawArrays(GL_TRIANGLES, 0, 3);
        glReadPixels(0, 0, width, height, GL_RGB, GL_FLOAT, result->texels);
    }
    if (!(ok = ok && gn_gl_check("filtering the picture", error)))
        gn_map_free(result);
    glDeleteProgram(program);
    gn_ifd_pass_free(&pass);
    gn_level_stack_free(&stack);
    gn_target_destroy(&posed);
    gn_target_destroy(&filtered);
    return ok;
}
