#include "light/probe/sky_cells.h"

enum { SKY_ROWS = GN_LIGHT_ROWS / 2, SAMPLES = GN_SKY_SAMPLES * GN_SKY_SAMPLES };

void gn_sky_cells_init(gn_sky_cells *sky, const gn_partitions *cells, float turn_deg) {
    *sky = (gn_sky_cells){.cells = cells, .turn_deg = turn_deg};
    mat3s cells_from_board = gn_turn_about_z(-turn_deg);
    for (int row = 0; row < SKY_ROWS; row++) {
        float solid_angle = gn_light_solid_angle(row) / SAMPLES;
        for (int column = 0; column < GN_LIGHT_COLUMNS; column++)
            for (int i = 0; i < SAMPLES; i++) {
                int x = i % GN_SKY_SAMPLES, y = i / GN_SKY_SAMPLES;
                vec3s direction = gn_light_direction((float)column + ((float)x + 0.5f) / GN_SKY_SAMPLES,
                                                     (float)row + ((float)y + 0.5f) / GN_SKY_SAMPLES);
                int owner = gn_partition_of(cells, glms_mat3_mulv(cells_from_board, direction));
                sky->owners[row][column][i] = (uint8_t)owner;
                sky->desk_weights[owner] += solid_angle * direction.z / GLM_PIf;
            }
    }
}

void gn_sky_cells_paint(const gn_sky_cells *sky, const vec3s *radiance, vec3s ground, gn_light *light) {
    light->lobe_count = 0;
    for (int row = 0; row < SKY_ROWS; row++)
        for (int column = 0; column < GN_LIGHT_COLUMNS; column++) {
            vec3s mean = gn_grey(0);
            for (int i = 0; i < SAMPLES; i++)
                mean = gn_along(mean, radiance[sky->owners[row][column][i]], 1.0f / SAMPLES);
            light->radiance[row][column] = mean;
            light->radiance[SKY_ROWS + row][column] = ground;
        }
}

/* Returns the concentration of the lobe with this mean resultant length (Banerjee et al., "Clustering on the
 * Unit Hypersphere using von Mises-Fisher Distributions"). */
static float sharpness_of(float length) {
    return length * (3 - length * length) / fmaxf(1 - length * length, 1e-6f);
}

void gn_sky_cells_summarise(const gn_sky_cells *sky, vec3s ground, gn_light *light, vec3s *radiance) {
    struct {
        float solid_angle;
        vec3s power, moment;
    } sums[GN_MAX_BASIS] = {0};
    for (int row = 0; row < SKY_ROWS; row++) {
        float solid_angle = gn_light_solid_angle(row) / SAMPLES;
        for (int column = 0; column < GN_LIGHT_COLUMNS; column++) {
            vec3s power = glms_vec3_scale(light->radiance[row][column], solid_angle);
            vec3s direction = gn_light_direction((float)column + 0.5f, (float)row + 0.5f);
            for (int i = 0; i < SAMPLES; i++) {
                int owner = sky->owners[row][column][i];
                sums[owner].solid_angle += solid_angle;
                sums[owner].power = glms_vec3_add(sums[owner].power, power);
                sums[owner].moment = gn_along(sums[owner].moment, direction, gn_mean3(power));
            }
        }
    }
    int added = gn_light_added_lobes(light);
    for (const gn_lobe *lobe = light->lobes; lobe < light->lobes + added; lobe++) {
        vec3s directions[GN_LOBE_SAMPLES];
        gn_lobe_sample(lobe, directions);
        for (int i = 0; i < GN_LOBE_SAMPLES; i++) {
            vec3s *power = &sums[gn_partition_of(sky->cells, glms_mat3_mulv(gn_turn_about_z(-sky->turn_deg),
                                                                            directions[i]))]
                                .power;
            *power = gn_along(*power, lobe->rgb, 1.0f / GN_LOBE_SAMPLES);
        }
    }
    light->lobe_count = added;
    light->lobes_apart = added > 0;
    for (int p = 0; p < sky->cells->count; p++) {
        float strength = gn_mean3(sums[p].power);
        radiance[p] = sums[p].solid_angle > 0 ? glms_vec3_divs(sums[p].power, sums[p].solid_angle) : ground;
        if (!added && strength > 0)
            gn_light_insert_lobe(
                light, (gn_lobe){.direction = gn_unit(sums[p].moment),
                                 .rgb = sums[p].power,
                                 .sharpness = sharpness_of(glms_vec3_norm(sums[p].moment) / strength)});
    }
}
