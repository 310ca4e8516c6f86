#include "light/face/advice.h"

#include "core/math/sampling.h"

enum { BACKGROUND_POINTS = 512 };

static const struct {
    const char *name, *text;
} ADVICE[] = {
    [GN_FACE_ADVICE_NONE] = {"none", NULL},
    [GN_FACE_ADVICE_INDOORS] =
        {"indoors", "this may be indoors: no sky or leaves show, and the light is soft or a flash; only "
                    "skies are modelled, so in "
                    "a room, trust no more than the side that the light comes from, or use the kit"},
    [GN_FACE_ADVICE_NO_SUN] =
        {"no_sun",
         "no sun falls on the face; if it is shining, turn the face toward it, or shadows will be missing"},
    [GN_FACE_ADVICE_BACKLIT] =
        {"backlit",
         "the light is mostly behind the face, so the sun's place and strength are guesses; turn the face "
         "toward the sun"},
    [GN_FACE_ADVICE_SMALL] =
        {"small", "the face is small, so the light is rough; move closer, or use a larger picture"},
    [GN_FACE_ADVICE_OVEREXPOSED] =
        {"overexposed",
         "much of the face is overexposed, so the sun may be stronger than it reads; lower the "
         "camera's exposure"},
    [GN_FACE_ADVICE_UNEXPLAINED] =
        {"unexplained",
         "no sky explains the face's shading well; take off hats and glasses, and keep it out of "
         "patchy light"},
};

static const float SMALL_PX = 20, MUCH_CLIPPED = 0.25f, POOR_MISFIT = 0.25f;
static const float LEAST_OPEN_AIR = 0.15f, MUCH_GLARE = 0.3f, LEAST_SUN_SHARE = 0.22f;
static const float BEHIND_COSINE = 0.25f, FLASH_COSINE = 0.87f;

/* The background starts this many times gn_landmarks_size_px from the bridge of the nose. */
static const float HEAD_SIZES = 3;

const char *gn_face_advice_text(gn_face_advice advice) {
    return ADVICE[advice].text;
}

const char *gn_face_advice_name(gn_face_advice advice) {
    return ADVICE[advice].name;
}

/* Both members are fractions of the background beside and above the head. */
typedef struct {
    float open_air; /* Fraction that is as blue as sky, as white as cloud, or as green as leaves. */
    float glare;    /* Fraction that is brighter than white would be in the face's light. */
} background;

static background measure_background(const gn_view *view, const gn_landmarks *marks, float white) {
    const float size_px = gn_landmarks_size_px(marks),
                bottom = fminf(marks->px[GN_MARK_CHIN].y, (float)view->image->height);
    background sums = {0};
    float count = 1;
    for (int i = 0; i < BACKGROUND_POINTS; i++) {
        const vec2s pixel =
            glms_vec2_mul(gn_lattice_point(i, BACKGROUND_POINTS), gn_vec2((float)view->image->width, bottom));
        if (!gn_view_contains(view, pixel) ||
            glms_vec2_distance(pixel, marks->px[GN_MARK_BRIDGE]) < HEAD_SIZES * size_px)
            continue;
        const vec3s colour = gn_view_colour(view, pixel);
        count++;
        sums.open_air +=
            (float)((colour.z > 1.2f * colour.x && colour.z > 0.1f) || glms_vec3_min(colour) > 0.6f ||
                    (colour.y > 1.03f * colour.x && colour.y > 1.25f * colour.z && colour.y > 0.01f));
        sums.glare += (float)(colour.y > white);
    }
    return (background){sums.open_air / count, sums.glare / count};
}

/* Returns the sun's fraction of all the power from above the horizon, in green. */
static float sun_share(const gn_light *light) {
    const float sun = gn_light_added_lobes(light) ? light->lobes[0].rgb.y : 0;
    float total = sun + 1e-9f;
    for (int row = 0; row < GN_DOME_ROWS; row++)
        for (int column = 0; column < GN_DOME_COLUMNS; column++)
            total += light->radiance[row][column].y * gn_light_solid_angle(row);
    return sun / total;
}

gn_face_advice gn_advise_on_face(const gn_view *view, const gn_landmarks *marks, const gn_skin *skin,
                                 const gn_face_solution *solution) {
    const background around = measure_background(view, marks, skin->mean.y / solution->skin_albedo.y);
    const vec3s sun = solution->light.lobes[0].direction;
    const bool is_sunny = sun_share(&solution->light) > LEAST_SUN_SHARE;
    const float behind = glms_vec3_dot(glms_mat3_mulv(gn_level_camera_from_world(), sun),
                                       view->camera_from_board.rotation.col[1]);
    if (is_sunny ? behind > BEHIND_COSINE : around.glare > MUCH_GLARE)
        return GN_FACE_ADVICE_BACKLIT;
    if (around.open_air < LEAST_OPEN_AIR && !gn_skin_is_grey(skin) && (!is_sunny || -sun.y > FLASH_COSINE))
        return GN_FACE_ADVICE_INDOORS;
    if (gn_skin_clipped_share(skin) > MUCH_CLIPPED)
        return GN_FACE_ADVICE_OVEREXPOSED;
    if (solution->misfit > POOR_MISFIT)
        return GN_FACE_ADVICE_UNEXPLAINED;
    return gn_landmarks_size_px(marks) < SMALL_PX ? GN_FACE_ADVICE_SMALL
           : is_sunny                             ? GN_FACE_ADVICE_NONE
                                                  : GN_FACE_ADVICE_NO_SUN;
}
