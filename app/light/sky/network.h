/* The convolutional autoencoder of skies (Calian's thesis, section 5.3.3.2), small enough to train on a few
 * dozen skies. It takes domes with a mean radiance of 1 and the sun toward +X. Its convolutions wrap around
 * in azimuth. Use a network from one thread at a time. Several networks may share their weights. */
#pragma once

#include "light/sky/dome.h"

enum { GN_SKY_CODE_SIZE = 16 };

int gn_network_weight_count(void);

/* Writes gn_network_weight_count() random weights, from which training starts. */
void gn_network_init_weights(float *weights, uint64_t seed);

/* A network holds every layer's activations for one sky. */
typedef struct gn_network gn_network;

/* The weights are borrowed, and outlive the network. Returns NULL if memory runs out. */
gn_network *gn_network_create(const float *weights, gn_error *error);
void gn_network_destroy(gn_network **network);

void gn_network_encode(gn_network *network, const vec3s *dome, float code[GN_SKY_CODE_SIZE]);
void gn_network_decode(gn_network *network, const float code[GN_SKY_CODE_SIZE], vec3s *dome);

/* Backpropagates through the last decoding: given a cost's gradient by the cells, writes its gradient by the
 * code. Adds its gradient by the weights to `weight_gradient`, unless that is NULL. */
void gn_network_backpropagate_decoder(gn_network *network, const vec3s *cell_gradient,
                                      float code_gradient[GN_SKY_CODE_SIZE], float *weight_gradient);

/* Backpropagates through the last encoding, and adds the cost's gradient by the weights to
 * `weight_gradient`. */
void gn_network_backpropagate_encoder(gn_network *network, const float code_gradient[GN_SKY_CODE_SIZE],
                                      float *weight_gradient);
