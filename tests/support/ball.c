#include "support/ball.h"

const vec3s BALL_CENTRE_MM = {{0, -40, 70}};
const float BALL_RADIUS_MM = 70;

static gn_brdf_table tables[GN_TABLE_SAMPLED + 1];

void start_ball(int texels) {
    gn_mesh mesh = {0};
    vec3s centre = gn_vec3(0, 0, BALL_RADIUS_MM);
    add_ball(&mesh, centre, BALL_RADIUS_MM, 20, gn_grey(1));
    for (int v = 0; v < mesh.vertex_count; v++)
        mesh.vertices[v].normal = gn_unit(glms_vec3_sub(mesh.vertices[v].position, centre));
    start_baked(&mesh, &(gn_bake_options){.paths = 16, .texels = texels}, gn_xy(BALL_CENTRE_MM), 0);
    paint_frame(0);
    bench.instance.desk_albedo = gn_grey(0);
    bench.job.real.page_albedo = 0;
    bench.job.real.board_from_occluder.translation_mm = gn_vec3(-3000, 0, 0);
}

gn_brdf paint_ball(const char *name, float anisotropy) {
    gn_paint *paint = &bench.instance.coating.whole.paint;
    gn_path unused;
    gn_brdf brdf;
    assert_ok(gn_paint_from_name(name, paint, &unused, &error) && gn_brdf_open(name, &brdf, &error));
    paint->anisotropy = anisotropy;
    gn_table_kind kind = gn_table_kind_for(&bench.model.asset.mesh, paint);
    if (kind == GN_TABLE_SAMPLED) {
        /* A new id keeps the renderer from reusing the previous table. */
        bench.instance.id++;
        gn_brdf_table_free(&tables[kind]);
        assert_ok(gn_brdf_table_open(name, &tables[kind], &error));
    } else if (!tables[kind].halves) {
        assert_ok(gn_brdf_table_of_ggx(kind, &tables[kind], &error));
    }
    bench.instance.coating.table = &tables[kind];
    bench.instance.coating.whole.table = kind == GN_TABLE_SAMPLED ? &tables[kind] : NULL;
    return brdf.kind == GN_BRDF_GGX ? gn_brdf_ggx(paint->roughness, anisotropy) : brdf;
}

void finish_ball(void) {
    finish();
    for (int kind = 0; kind < GN_COUNT(tables); kind++)
        gn_brdf_table_free(&tables[kind]);
}

static vec3s eye_mm(void) {
    return gn_pose_inverse(&bench.job.view.camera_from_board).translation_mm;
}

static vec3s normal_of(int point) {
    vec2s u = glms_vec2_mul(gn_lattice_point(point, BALL_POINTS), gn_vec2(0.8f, 1));
    return glms_mat3_mulv(gn_frame_around(gn_unit(glms_vec3_sub(eye_mm(), BALL_CENTRE_MM))),
                          gn_sample_cosine(u));
}

ball_picture true_ball(const gn_map *sky, const gn_brdf *brdf) {
    ball_picture picture;
    for (int i = 0; i < BALL_POINTS; i++) {
        vec3s normal = normal_of(i),
              view = gn_unit(glms_vec3_sub(eye_mm(), gn_along(BALL_CENTRE_MM, normal, BALL_RADIUS_MM))),
              groove = gn_unit(glms_vec3_cross(gn_vec3(0, 0, 1), normal));
        mat3s frame = {.col = {glms_vec3_cross(groove, normal), groove, normal}};
        picture.radiance[i] = integrate_sky(sky, GLM_PI_2f, brdf, frame, view);
    }
    return picture;
}

ball_picture drawn_ball(void) {
    ball_picture picture;
    for (int i = 0; i < BALL_POINTS; i++)
        picture.radiance[i] = radiance_at(gn_along(BALL_CENTRE_MM, normal_of(i), BALL_RADIUS_MM));
    return picture;
}

ball_picture draw_ball(const gn_light *light, const ball_picture *truth) {
    float brightest = 0;
    for (int i = 0; i < BALL_POINTS; i++)
        brightest = fmaxf(brightest, glms_vec3_max(truth->radiance[i]));
    bench.light = *light;
    gn_light_scale(&bench.light, gn_grey(0.85f / brightest));
    bench.instance.id++; /* A new id drops what was cached for the last picture. */
    draw();
    ball_picture picture = drawn_ball();
    for (int i = 0; i < BALL_POINTS; i++)
        picture.radiance[i] = glms_vec3_scale(picture.radiance[i], brightest / 0.85f);
    return picture;
}

float ball_error(const ball_picture *picture, const ball_picture *truth) {
    float difference = 0, total = 0;
    for (int i = 0; i < BALL_POINTS; i++) {
        difference += gn_mean3(glms_vec3_abs(glms_vec3_sub(picture->radiance[i], truth->radiance[i])));
        total += gn_mean3(truth->radiance[i]);
    }
    return difference / total;
}
