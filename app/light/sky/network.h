/* The convolutional autoencoder of skies (the thesis, section 5.3.3.2), at a size that a few dozen can train.
 * It sees domes with a mean radiance of 1 and the sun toward +X. Its convolutions wrap around in azimuth. */
#pragma once

#include "light/sky/dome.h"

enum { GN_SKY_CODE_SIZE = 16 };

int gn_network_weight_count(void);

/* Random ones, from which training starts. */
void gn_network_seed(float *weights, uint64_t seed);

/* The values in every layer, for one sky. Use it from one thread at a time. */
typedef struct gn_network gn_network;

/* The weights are borrowed. */
gn_network *gn_network_create(const float *weights, gn_error *error);
void gn_network_destroy(gn_network **network);

void gn_network_encode(gn_network *network, const vec3s *dome, float code[GN_SKY_CODE_SIZE]);
void gn_network_decode(gn_network *network, const float code[GN_SKY_CODE_SIZE], vec3s *dome);

/* These carry a cost's slopes back through the last decoding and the last encoding. Those by the weights are
 * added to `weight_slopes`, which the first may do without. */
void gn_network_pull_decoding(gn_network *network, const vec3s *cell_slopes,
                              float code_slopes[GN_SKY_CODE_SIZE], float *weight_slopes);
void gn_network_pull_encoding(gn_network *network, const float code_slopes[GN_SKY_CODE_SIZE],
                              float *weight_slopes);
