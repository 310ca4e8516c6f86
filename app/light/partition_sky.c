#include "light/partition_sky.h"

enum { SKY_ROWS = GN_LIGHT_ROWS / 2, SUBCELLS = GN_SKY_SUBCELLS * GN_SKY_SUBCELLS };

void gn_partition_sky_init(gn_partition_sky *sky, const gn_partitions *partitions, float turn_deg) {
    *sky = (gn_partition_sky){.partitions = partitions, .turn_deg = turn_deg};
    mat3s probe_from_board = gn_turn_about_z(-turn_deg);
    for (int row = 0; row < SKY_ROWS; row++) {
        float solid_angle = gn_light_solid_angle(row) / SUBCELLS;
        for (int column = 0; column < GN_LIGHT_COLUMNS; column++)
            for (int i = 0; i < SUBCELLS; i++) {
                int x = i % GN_SKY_SUBCELLS, y = i / GN_SKY_SUBCELLS;
                vec3s direction = gn_light_direction((float)column + ((float)x + 0.5f) / GN_SKY_SUBCELLS,
                                                     (float)row + ((float)y + 0.5f) / GN_SKY_SUBCELLS);
                int owner = gn_partition_of(partitions, glms_mat3_mulv(probe_from_board, direction));
                sky->owners[row][column][i] = (uint8_t)owner;
                sky->solid_angles[owner] += solid_angle;
                sky->mean_directions[owner] = gn_along(sky->mean_directions[owner], direction, solid_angle);
            }
    }
    for (int p = 0; p < partitions->count; p++) {
        sky->desk_weights[p] = sky->mean_directions[p].z / GLM_PIf;
        if (sky->solid_angles[p] > 0)
            sky->mean_directions[p] = glms_vec3_divs(sky->mean_directions[p], sky->solid_angles[p]);
    }
}

/* The concentration of the lobe with this mean resultant length (Banerjee et al., "Clustering on the
 * Unit Hypersphere using von Mises-Fisher Distributions"). */
static float sharpness_of(float length) {
    return length * (3 - length * length) / fmaxf(1 - length * length, 1e-6f);
}

void gn_partition_sky_paint(const gn_partition_sky *sky, const vec3s *radiance, vec3s ground,
                            gn_light *light) {
    for (int row = 0; row < SKY_ROWS; row++)
        for (int column = 0; column < GN_LIGHT_COLUMNS; column++) {
            vec3s mean = gn_grey(0);
            for (int i = 0; i < SUBCELLS; i++)
                mean = gn_along(mean, radiance[sky->owners[row][column][i]], 1.0f / SUBCELLS);
            light->radiance[row][column] = mean;
            light->radiance[SKY_ROWS + row][column] = ground;
        }
    light->lobe_count = 0;
    for (int p = 0; p < sky->partitions->count; p++)
        if (sky->solid_angles[p] > 0)
            gn_light_name_lobe(light, (gn_lobe){gn_unit(sky->mean_directions[p]),
                                                glms_vec3_scale(radiance[p], sky->solid_angles[p]),
                                                sharpness_of(glms_vec3_norm(sky->mean_directions[p]))});
}
