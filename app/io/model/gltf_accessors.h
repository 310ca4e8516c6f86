/* Reads glTF's accessors of every type as floats, which hold any index within the limit on vertices exactly.
 * Use a gn_gltf from one thread at a time. */
#pragma once

#include "io/model/draco_mesh.h"
#include "io/model/gltf_file.h"

typedef struct {
    float *values; /* The caller frees these with free(), also after failure. Matrices are by columns. */
    int count, width;
    float full_scale; /* This value means 1 in a colour. It is 1 but for integers that are not normalised. */
} gn_gltf_numbers;

/* Reads the accessor that `number` names. Fails unless its elements have from `least` to `most` numbers. */
bool gn_gltf_read_accessor(gn_gltf *gltf, const cJSON *number, int least, int most, gn_gltf_numbers *numbers,
                           gn_error *error);

/* Works in the same way for an accessor whose numbers are an attribute of a Draco mesh. */
bool gn_gltf_read_draco(gn_gltf *gltf, const cJSON *number, int least, int most, gn_draco_mesh *draco,
                        const cJSON *attribute, gn_gltf_numbers *numbers, gn_error *error);

/* Returns the first three numbers of an element, with zero for those that it lacks. */
static inline vec3s gn_gltf_vector(const gn_gltf_numbers *numbers, int element) {
    vec3s vector = gn_grey(0);
    for (int i = 0; i < 3 && i < numbers->width; i++)
        vector.raw[i] = numbers->values[(ptrdiff_t)element * numbers->width + i];
    return vector;
}
