#include "render/composite/varnish.h"

#include "render/gl/program.h"

static const float DARKEST_ALBEDO = 0.01f;

gn_varnish gn_varnish_of(const gn_varnish_source *source) {
    const float roughness = source->roughness > 0 ? source->roughness : 1,
                share = 1 / (float)(source->row_count - GN_FIRST_OBJECT_ROW);
    const vec3s desk_shade = glms_vec3_maxv(gn_light_desk_shade(source->light), gn_grey(1e-6f));
    gn_varnish varnish = {.roughness = roughness,
                          .mirror_share = gn_mirror_share(roughness),
                          .veil = glms_vec3_div(gn_response_veil(source->view->response), desk_shade),
                          .eye_mm = gn_pose_inverse(&source->view->camera_from_board).translation_mm,
                          .page = source->page};
    for (const gn_drawn *drawn = source->drawn + GN_FIRST_OBJECT_ROW;
         drawn < source->drawn + source->row_count; drawn++) {
        const vec2s foot_mm = drawn->instance.placement.centre_mm;
        const vec3s to_eye = gn_unit(glms_vec3_sub(varnish.eye_mm, gn_vec3(foot_mm.x, foot_mm.y, 0))),
                    sky = gn_light_mirrored_sky(source->light, to_eye, roughness);
        varnish.mirrored_sky = gn_along(varnish.mirrored_sky, glms_vec3_div(sky, desk_shade), share);
        varnish.albedo = gn_along(
            varnish.albedo, glms_vec3_maxv(drawn->instance.desk_albedo, gn_grey(DARKEST_ALBEDO)), share);
    }
    return varnish;
}

void gn_varnish_use(const gn_varnish *varnish, mat3s desk_from_texel, GLuint program) {
    gn_uniform_mat3(program, "desk_from_texel", desk_from_texel);
    gn_uniform_vec3(program, "eye_mm", varnish->eye_mm);
    gn_uniform_mat3(program, "square_from_desk", gn_square_from_desk(varnish->page));
    gn_uniform_float(program, "desk_roughness", varnish->roughness);
    gn_uniform_vec3(program, "over_albedo", glms_vec3_div(gn_grey(1), varnish->albedo));
    gn_uniform_vec3(program, "mirrored_sky", varnish->mirrored_sky);
}
