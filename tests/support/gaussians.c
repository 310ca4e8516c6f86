#include "support/gaussians.h"

gn_gaussian random_gaussian(int dimensions, gn_random *random) {
    gn_gaussian made = {.dimensions = dimensions};
    gn_square_matrix root;
    for (int c = 0; c < 3; c++)
        made.weight[c] = 0.5 + gn_random_float(random);
    for (int i = 0; i < dimensions; i++) {
        made.mean[i] = gn_random_float(random) - 0.5;
        for (int k = 0; k < dimensions; k++)
            root[i][k] = gn_random_float(random) - 0.5;
        for (int j = 0; j <= i; j++) {
            double sum = i == j ? 0.4 : 0;
            for (int k = 0; k < dimensions; k++)
                sum += root[i][k] * root[j][k];
            made.covariance[i][j] = made.covariance[j][i] = sum;
        }
    }
    return made;
}
