#include "kit/print/keys.h"

#include "core/math/pose.h"

static const float LARGEST_MM = 7, SMALLEST_MM = 2.5f, WAIST = 0.6f;
static const float RADIAL_FRACTION = 0.55f; /* A key's position, from 0 at the kernel to 1 at the rim. */
static const float MARGIN_MM = 0.4f, MIN_APART_RAD = 0.7f;

/* A place for a key: its x axis points outward, and z is the wall's normal. */
typedef struct {
    gn_pose pose;
    float room_mm;
} site;

/* Returns the site where the wall crosses the cut, or the wall's middle if it lies in the cut. A site with no
 * room means there is none. */
static site site_in(const gn_kit *kit, const gn_funnel *funnel, int edge) {
    vec3s from = funnel->face.corners[edge], to = funnel->face.corners[(edge + 1) % funnel->face.count],
          normal = funnel->cone[edge].normal;
    bool in_cut = fabsf(normal.z) > 0.9999f;
    if (!gn_funnel_has_wall(funnel, edge) || (!in_cut && from.z * to.z >= 0))
        return (site){0};
    float t = in_cut ? 0.5f : from.z / (from.z - to.z);
    vec3s on_kernel = glms_vec3_lerp(from, to, t), out = gn_unit(on_kernel);
    float inner_mm = glms_vec3_norm(on_kernel),
          radius_mm = glm_lerp(inner_mm, kit->radius_mm, RADIAL_FRACTION),
          along_mm = 1.8f * radius_mm * sinf(fminf(glms_vec3_angle(out, from), glms_vec3_angle(out, to)));
    if (!in_cut) /* The key goes in from the side, and must clear the walls at each end. */
        along_mm -= kit->wall_mm + 2 * MARGIN_MM;
    return (site){{{.col = {out, glms_vec3_cross(normal, out), normal}}, glms_vec3_scale(out, radius_mm)},
                  fminf(along_mm, 0.45f * (kit->radius_mm - inner_mm))};
}

/* Builds a bow tie from two trapezoids that overlap at the waist. */
static gn_solid bow_tie(gn_modeller *modeller, const gn_pose *pose, float size_mm, float thickness_mm,
                        float margin_mm) {
    gn_solid wings[2];
    for (int wing = 0; wing < 2; wing++) {
        float up = wing ? -1 : 1, half_mm = size_mm / 2;
        vec3s flank = gn_unit(gn_vec3(1, -up * (1 - WAIST), 0));
        gn_plane planes[] = {{flank, WAIST * half_mm * flank.x + margin_mm},
                             {gn_vec3(-flank.x, flank.y, 0), WAIST * half_mm * flank.x + margin_mm},
                             {gn_vec3(0, up, 0), half_mm + margin_mm},
                             {gn_vec3(0, -up, 0), half_mm / 2},
                             {gn_vec3(0, 0, 1), thickness_mm / 2},
                             {gn_vec3(0, 0, -1), thickness_mm / 2}};
        for (gn_plane *plane = planes; plane < planes + GN_COUNT(planes); plane++) {
            plane->normal = glms_mat3_mulv(pose->rotation, plane->normal);
            plane->offset += glms_vec3_dot(plane->normal, pose->translation_mm);
        }
        wings[wing] = gn_solid_inside(modeller, planes, GN_COUNT(planes));
    }
    return gn_solid_join(modeller, wings[0], wings[1]);
}

/* Chooses the roomiest site first, and after that the one farthest from those already taken. */
static site next_site(const gn_kit *kit, const gn_funnel *funnels, const site *taken, int count) {
    site best = {0};
    float best_merit = count ? MIN_APART_RAD : 0;
    for (const gn_funnel *funnel = funnels; funnel < funnels + kit->partitions.count; funnel++)
        for (int edge = 0; edge < funnel->face.count; edge++) {
            site place = site_in(kit, funnel, edge);
            float merit = count ? INFINITY : place.room_mm;
            for (int i = 0; i < count; i++)
                merit =
                    fminf(merit, glms_vec3_angle(place.pose.rotation.col[0], taken[i].pose.rotation.col[0]));
            if (place.room_mm >= SMALLEST_MM && merit > best_merit + 1e-3f) {
                best = place;
                best_merit = merit;
            }
        }
    return best;
}

gn_keys gn_keys_for(gn_modeller *modeller, const gn_kit *kit, const gn_funnel *funnels) {
    site sites[GN_MAX_KEYS];
    gn_keys keys = {0};
    float size_mm = LARGEST_MM;
    for (; keys.count < GN_MAX_KEYS &&
           (sites[keys.count] = next_site(kit, funnels, sites, keys.count)).room_mm > 0;
         keys.count++)
        size_mm = fminf(size_mm, sites[keys.count].room_mm);
    if (keys.count < 2)
        return (gn_keys){0};
    for (int i = 0; i < keys.count; i++) {
        keys.places[i] = sites[i].pose;
        keys.windows[i] = bow_tie(modeller, &sites[i].pose, size_mm, kit->wall_mm + 0.2f, GN_PRESS_FIT_MM);
    }
    gn_pose flat = gn_pose_identity();
    keys.key = bow_tie(modeller, &flat, size_mm, kit->wall_mm, 0);
    return keys;
}
