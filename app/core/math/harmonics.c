#include "core/math/harmonics.h"

/* With P(l, m) the normalised Legendre function over sin^m(theta):
 *   P(m, m) = rise[m][m],   P(l, m) = rise[l][m] z P(l-1, m) - fall[l][m] P(l-2, m).
 * The missing sin^m(theta) comes with the azimuth, as (x + iy)^m. */
void gn_harmonics_init(gn_harmonics *harmonics, int last_band) {
    *harmonics = (gn_harmonics){.last_band = last_band};
    double diagonal = sqrt(1 / (4 * GLM_PI));
    for (int m = 0; m <= last_band; m++) {
        if (m > 0)
            diagonal *= sqrt((2 * m + 1.0) / (2 * m));
        harmonics->rise[m][m] = (float)(m > 0 ? sqrt(2) * diagonal : diagonal);
        double previous = INFINITY;
        for (int l = m + 1; l <= last_band; l++) {
            double rise = sqrt((4.0 * l * l - 1) / (l * l - m * m));
            harmonics->rise[l][m] = (float)rise;
            harmonics->fall[l][m] = (float)(rise / previous);
            previous = rise;
        }
    }
}

void gn_harmonics_eval(const gn_harmonics *harmonics, vec3s direction, float *values) {
    float cosine = 1, sine = 0;
    for (int m = 0; m <= harmonics->last_band; m++) {
        float legendre = harmonics->rise[m][m], previous = 0;
        for (int l = m; l <= harmonics->last_band; l++) {
            if (l > m) {
                float next =
                    harmonics->rise[l][m] * direction.z * legendre - harmonics->fall[l][m] * previous;
                previous = legendre;
                legendre = next;
            }
            values[l * (l + 1) - m] = legendre * sine;
            /* This store comes second, so that it wins at m = 0. */
            values[l * (l + 1) + m] = legendre * cosine;
        }
        float next_cosine = cosine * direction.x - sine * direction.y;
        sine = cosine * direction.y + sine * direction.x;
        cosine = next_cosine;
    }
}
