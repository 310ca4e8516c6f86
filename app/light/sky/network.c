/* Activations are stored row by row, with their channels interleaved. Each layer gathers every pixel's
 * neighbourhood into a row (im2col), so that its convolution is one matrix product. */
#include "light/sky/network.h"

#include <stdlib.h>
#include <string.h>

#include <cblas.h>

#include "core/math/sampling.h"
#include "core/math/solve.h"

typedef enum { SAME, HALVED, DOUBLED } resizing; /* Halving is 2 x 2 max pooling. */

typedef struct {
    int rows;       /* Height of the output, which is four times as wide. 0 means a fully connected layer. */
    resizing input; /* How the previous layer's output is brought to this size. */
    int inputs, outputs; /* Numbers of channels. */
    bool linear;         /* The layer has no leaky ReLU after it. */
} layer;

/* The format of the weights' file depends on this table. */
static const layer LAYERS[] = {{16, SAME, 3, 16, false},
                               {8, HALVED, 16, 24, false},
                               {4, HALVED, 24, 32, false},
                               {2, HALVED, 32, 32, false},
                               {0, SAME, 2 * 8 * 32, GN_SKY_CODE_SIZE, true},
                               {0, SAME, GN_SKY_CODE_SIZE, 2 * 8 * 48, false},
                               {4, DOUBLED, 48, 32, false},
                               {8, DOUBLED, 32, 16, false},
                               {16, DOUBLED, 16, 8, false},
                               {16, SAME, 8, 3, true}};

enum {
    LAYER_COUNT = GN_COUNT(LAYERS),
    FIRST_DECODER = 5,
    MAX_VALUES = 16 * GN_DOME_CELLS,
    MAX_GATHERED = 9 * MAX_VALUES
};

static const float LEAK = 0.05f;

/* A value v in the network stands for a radiance of exp(OCTAVE v). */
static const float OCTAVE = 2, DARKEST = 0.01f, BRIGHTEST_VALUE = 5;

struct gn_network {
    const float *weights;
    int starts[LAYER_COUNT];                   /* Offset of each layer's weights, which its biases follow. */
    float values[LAYER_COUNT + 1][MAX_VALUES]; /* Each layer's input, and then the last layer's output. */
    float resized[MAX_VALUES], gradient[MAX_VALUES], gathered[MAX_GATHERED];
};

static int pixels_of(const layer *spec) {
    return spec->rows ? 4 * spec->rows * spec->rows : 1;
}

static int fan_in(const layer *spec) {
    return spec->rows ? 9 * spec->inputs : spec->inputs;
}

static int weights_before(int index) {
    int count = 0;
    for (const layer *spec = LAYERS; spec < LAYERS + index; spec++)
        count += (fan_in(spec) + 1) * spec->outputs;
    return count;
}

int gn_network_weight_count(void) {
    return weights_before(LAYER_COUNT);
}

/* The weights are scaled as in He et al., "Delving Deep into Rectifiers". The last layer starts small, since
 * its output is an exponent. */
void gn_network_init_weights(float *weights, uint64_t seed) {
    gn_random random = {seed};
    for (const layer *spec = LAYERS; spec < LAYERS + LAYER_COUNT; spec++) {
        const float limit = sqrtf(6 / (float)fan_in(spec)) * (spec == LAYERS + LAYER_COUNT - 1 ? 0.1f : 1);
        for (int i = 0; i < (fan_in(spec) + 1) * spec->outputs; i++)
            *weights++ = i < fan_in(spec) * spec->outputs ? limit * (2 * gn_random_float(&random) - 1) : 0;
    }
}

gn_network *gn_network_create(const float *weights, gn_error *error) {
    gn_network *network = gn_alloc(1, sizeof *network, error);
    for (int i = 0; network && i < LAYER_COUNT; i++) {
        network->weights = weights;
        network->starts[i] = weights_before(i);
    }
    return network;
}

void gn_network_destroy(gn_network **network) {
    free(*network);
    *network = NULL;
}

/* Returns the index in a layer's input that one channel of a resized pixel comes from. */
static inline int source_of(const layer *spec, const float *input, int row, int column, int channel) {
    const int width = 4 * spec->rows;
    if (spec->input != HALVED)
        return (spec->input == SAME ? row * width + column : row / 2 * (width / 2) + column / 2) *
                   spec->inputs +
               channel;
    const int first = 2 * (2 * row * width + column) * spec->inputs + channel;
    int best = first;
    for (int i = 1; i < 4; i++) {
        int other = first + (i / 2 * 2 * width + i % 2) * spec->inputs;
        best = input[other] > input[best] ? other : best;
    }
    return best;
}

/* Returns the index of the first channel of one of a pixel's 3 x 3 neighbours. */
static inline int neighbour_of(const layer *spec, int row, int column, int tap) {
    const int width = 4 * spec->rows;
    return (gn_clamp(row + tap / 3 - 1, 0, spec->rows - 1) * width + ((column + tap % 3 - 1) & (width - 1))) *
           spec->inputs;
}

static const float *gather(gn_network *network, int index) {
    const layer *spec = &LAYERS[index];
    const float *input = network->values[index];
    float *next = network->resized;
    for (int row = 0; row < spec->rows; row++)
        for (int column = 0; column < 4 * spec->rows; column++)
            for (int channel = 0; channel < spec->inputs; channel++)
                *next++ = input[source_of(spec, input, row, column, channel)];
    next = network->gathered;
    for (int row = 0; row < spec->rows; row++)
        for (int column = 0; column < 4 * spec->rows; column++)
            for (int tap = 0; tap < 9; tap++, next += spec->inputs)
                memcpy(next, network->resized + neighbour_of(spec, row, column, tap),
                       (size_t)spec->inputs * sizeof *next);
    return spec->rows ? network->gathered : input;
}

/* Applies the transpose of gather(), from `gathered` to `gradient`. */
static void scatter(gn_network *network, int index) {
    const layer *spec = &LAYERS[index];
    const float *next = network->gathered;
    if (!spec->rows) {
        memcpy(network->gradient, next, (size_t)spec->inputs * sizeof *next);
        return;
    }
    memset(network->resized, 0, sizeof network->resized);
    memset(network->gradient, 0, sizeof network->gradient);
    for (int row = 0; row < spec->rows; row++)
        for (int column = 0; column < 4 * spec->rows; column++)
            for (int tap = 0; tap < 9; tap++) {
                float *restrict to = network->resized + neighbour_of(spec, row, column, tap);
                for (int channel = 0; channel < spec->inputs; channel++)
                    to[channel] += *next++;
            }
    next = network->resized;
    for (int row = 0; row < spec->rows; row++)
        for (int column = 0; column < 4 * spec->rows; column++)
            for (int channel = 0; channel < spec->inputs; channel++)
                network->gradient[source_of(spec, network->values[index], row, column, channel)] += *next++;
}

static void forward(gn_network *network, int index) {
    const layer *spec = &LAYERS[index];
    const float *weights = network->weights + network->starts[index],
                *biases = weights + fan_in(spec) * spec->outputs;
    float *output = network->values[index + 1];
    for (int pixel = 0; pixel < pixels_of(spec); pixel++)
        memcpy(output + pixel * spec->outputs, biases, (size_t)spec->outputs * sizeof *biases);
    cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, pixels_of(spec), spec->outputs, fan_in(spec), 1,
                gather(network, index), fan_in(spec), weights, spec->outputs, 1, output, spec->outputs);
    for (int i = 0; !spec->linear && i < pixels_of(spec) * spec->outputs; i++)
        output[i] = glm_max(output[i], LEAK * output[i]);
}

/* Backpropagates `gradient` from the layer's output to its input. */
static void backward(gn_network *network, int index, float *weight_gradient) {
    const layer *spec = &LAYERS[index];
    const int pixels = pixels_of(spec);
    float *gradient = network->gradient;
    for (int i = 0; !spec->linear && i < pixels * spec->outputs; i++)
        gradient[i] *= network->values[index + 1][i] > 0 ? 1 : LEAK;
    if (weight_gradient) {
        float *own = weight_gradient + network->starts[index];
        cblas_sgemm(CblasRowMajor, CblasTrans, CblasNoTrans, fan_in(spec), spec->outputs, pixels, 1,
                    gather(network, index), fan_in(spec), gradient, spec->outputs, 1, own, spec->outputs);
        for (int pixel = 0; pixel < pixels; pixel++)
            gn_add_scaled(own + fan_in(spec) * spec->outputs, gradient + pixel * spec->outputs, 1,
                          spec->outputs);
    }
    if (index == 0)
        return;
    cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasTrans, pixels, fan_in(spec), spec->outputs, 1, gradient,
                spec->outputs, network->weights + network->starts[index], spec->outputs, 0, network->gathered,
                fan_in(spec));
    scatter(network, index);
}

void gn_network_encode(gn_network *network, const vec3s *dome, float code[GN_SKY_CODE_SIZE]) {
    for (int i = 0; i < 3 * GN_DOME_CELLS; i++)
        network->values[0][i] = logf(glm_max(dome[i / 3].raw[i % 3], DARKEST)) / OCTAVE;
    for (int i = 0; i < FIRST_DECODER; i++)
        forward(network, i);
    memcpy(code, network->values[FIRST_DECODER], sizeof(float[GN_SKY_CODE_SIZE]));
}

static float radiance_of(float value) {
    return expf(OCTAVE * glm_min(value, BRIGHTEST_VALUE));
}

void gn_network_decode(gn_network *network, const float code[GN_SKY_CODE_SIZE], vec3s *dome) {
    memcpy(network->values[FIRST_DECODER], code, sizeof(float[GN_SKY_CODE_SIZE]));
    for (int i = FIRST_DECODER; i < LAYER_COUNT; i++)
        forward(network, i);
    for (int i = 0; i < 3 * GN_DOME_CELLS; i++)
        dome[i / 3].raw[i % 3] = radiance_of(network->values[LAYER_COUNT][i]);
}

void gn_network_backpropagate_decoder(gn_network *network, const vec3s *cell_gradient,
                                      float code_gradient[GN_SKY_CODE_SIZE], float *weight_gradient) {
    for (int i = 0; i < 3 * GN_DOME_CELLS; i++)
        network->gradient[i] =
            cell_gradient[i / 3].raw[i % 3] * OCTAVE * radiance_of(network->values[LAYER_COUNT][i]);
    for (int i = LAYER_COUNT - 1; i >= FIRST_DECODER; i--)
        backward(network, i, weight_gradient);
    memcpy(code_gradient, network->gradient, sizeof(float[GN_SKY_CODE_SIZE]));
}

void gn_network_backpropagate_encoder(gn_network *network, const float code_gradient[GN_SKY_CODE_SIZE],
                                      float *weight_gradient) {
    memcpy(network->gradient, code_gradient, sizeof(float[GN_SKY_CODE_SIZE]));
    for (int i = FIRST_DECODER - 1; i >= 0; i--)
        backward(network, i, weight_gradient);
}
