#include "render/shadow/real_shadow.h"

#include "render/gl/program.h"

enum { SIDE = 48, UNIT = 7 };

/* A lower light would carry the shadow from too far away. */
static const float LEAST_HEIGHT = 0.25f;

void gn_real_shadow_pass_free(gn_real_shadow_pass *pass) {
    glDeleteTextures(GN_MAX_ROWS, pass->textures);
    *pass = (gn_real_shadow_pass){0};
}

static vec3s toward_strongest(const gn_local_light *light) {
    vec3s direction = gn_vec3(0, 0, 1);
    float strongest = 0;
    for (const gn_key_light *key = light->keys; key < light->keys + GN_KEY_LIGHTS; key++)
        if (key->aim && gn_mean3(key->desk_share) > strongest) {
            strongest = gn_mean3(key->desk_share);
            direction = key->direction;
        }
    return gn_unit(gn_vec3(direction.x, direction.y, fmaxf(direction.z, LEAST_HEIGHT)));
}

gn_real_shadow gn_real_shadow_on(gn_real_shadow_pass *pass, int row, const gn_drawn *drawn,
                                 const gn_view *view, const gn_foreground *foreground) {
    if (!foreground || gn_rect_is_empty(foreground->shadow_bounds))
        return (gn_real_shadow){0};
    /* The texture is a square across the light's direction, around the object's bounding sphere. */
    const vec3s toward = toward_strongest(&drawn->light);
    const mat3s axes = glms_mat3_scale(gn_frame_around(toward), 2 * gn_ball_around(drawn).radius_mm);
    const gn_pose board_from_texture = {
        axes, gn_along(gn_drawn_centre_mm(drawn), glms_vec3_add(axes.col[0], axes.col[1]), -0.5f)};
    const float unkeyed = glm_clamp(gn_mean3(gn_key_lights_remainder(drawn->light.keys)), 1e-3f, 1 - 1e-3f);
    uint8_t texels[SIDE][SIDE][2];
    bool is_shaded = false;
    for (int y = 0; y < SIDE; y++)
        for (int x = 0; x < SIDE; x++) {
            const vec3s point_mm = gn_pose_apply(
                &board_from_texture, gn_vec3(((float)x + 0.5f) / SIDE, ((float)y + 0.5f) / SIDE, 0));
            vec2s pixel;
            const float shade =
                gn_camera_project(&view->camera,
                                  gn_pose_apply(&view->camera_from_board,
                                                gn_along(point_mm, toward, -point_mm.z / toward.z)),
                                  &pixel)
                    ? gn_foreground_shade_at(foreground, pixel)
                    : 1;
            texels[y][x][0] = (uint8_t)(UINT8_MAX * glm_clamp_zo((1 - shade) / (1 - unkeyed)) + 0.5f);
            texels[y][x][1] = (uint8_t)(UINT8_MAX * glm_clamp_zo(1 - shade / unkeyed) + 0.5f);
            is_shaded |= texels[y][x][0] > 0;
        }
    if (!is_shaded)
        return (gn_real_shadow){0};
    if (!pass->textures[row])
        pass->textures[row] = gn_gl_texture_2d(GL_RG8, SIDE, SIDE);
    gn_gl_bind_texture(UNIT, GL_TEXTURE_2D, pass->textures[row]);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, SIDE, SIDE, GL_RG, GL_UNSIGNED_BYTE, texels);
    return (gn_real_shadow){.texture = pass->textures[row],
                            .texture_from_model = glms_mat4_mul(
                                glms_mat4_inv(gn_pose_matrix(&board_from_texture)), drawn->board_from_mesh)};
}

void gn_real_shadow_use(const gn_real_shadow *shadow, GLuint program) {
    gn_uniform_texture(program, "real_shadow", UNIT, shadow->texture);
    gn_uniform_mat4(program, "real_shadow_from_model", shadow->texture_from_model);
}
