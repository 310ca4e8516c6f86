#include "support/pictures.h"

#include "support/check.h"

gn_map flat_map(int width, int height, float value) {
    gn_map map;
    assert_ok(gn_map_alloc(&map, width, height, &error));
    for (int i = 0; i < width * height; i++)
        map.texels[i] = gn_grey(value);
    return map;
}

gn_map patchwork(int width, int height, float cell_px) {
    gn_map map = flat_map(width, height, 0);
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++) {
            gn_random random = {.state = (uint64_t)((float)(4 * x + y) / (4 * cell_px)) * 1000 +
                                         (uint64_t)((float)(3 * y - x + width) / (3 * cell_px))};
            for (int c = 0; c < 3; c++)
                gn_map_at(&map, x, y)->raw[c] = 0.2f + 0.6f * gn_random_float(&random);
        }
    return map;
}

float normal_deviate(uint64_t seed, int index) {
    return gn_random_normal(&(gn_random){.state = seed << 32 | (uint64_t)index});
}

gn_map with_noise(const gn_map *picture, float size) {
    gn_map noisy = flat_map(picture->width, picture->height, 0);
    for (int i = 0; i < 3 * picture->width * picture->height; i++)
        noisy.texels[i / 3].raw[i % 3] = picture->texels[i / 3].raw[i % 3] + size * normal_deviate(1, i);
    return noisy;
}

gn_map long_gaussian(int side, float along_px, float across_px, float turn_deg) {
    gn_map kernel = flat_map(side, side, 0);
    const float c = cosf(glm_rad(turn_deg)), s = sinf(glm_rad(turn_deg));
    const int middle = side / 2;
    float sum = 0;
    for (int y = 0; y < side; y++)
        for (int x = 0; x < side; x++) {
            float right = (float)(x - middle), up = (float)(middle - y),
                  along = (c * right + s * up) / along_px, across = (c * up - s * right) / across_px;
            sum += (*gn_map_at(&kernel, x, y) = gn_grey(expf(-(along * along + across * across) / 2))).x;
        }
    for (int i = 0; i < side * side; i++)
        kernel.texels[i] = gn_grey(kernel.texels[i].x / sum);
    return kernel;
}

static int reflected(int place, int size) {
    while (size > 1 && (place < 0 || place >= size))
        place = place < 0 ? -place : 2 * (size - 1) - place;
    return size > 1 ? place : 0;
}

vec3s correlated_at(const gn_map *picture, const gn_map *kernel, int x, int y) {
    vec3s sum = gn_grey(0);
    for (int j = 0; j < kernel->height; j++)
        for (int i = 0; i < kernel->width; i++)
            sum = gn_along(sum,
                           *gn_map_at(picture, reflected(x + i - kernel->width / 2, picture->width),
                                      reflected(y + j - kernel->height / 2, picture->height)),
                           gn_map_at(kernel, i, j)->x);
    return sum;
}

float rms_between(const gn_map *a, const gn_map *b) {
    assert_true(a->width == b->width && a->height == b->height);
    double squares = 0;
    for (int i = 0; i < a->width * a->height; i++)
        squares += glms_vec3_distance2(a->texels[i], b->texels[i]);
    return (float)sqrt(squares / (3.0 * a->width * a->height));
}

gn_image image_from(gn_map map) {
    gn_image image;
    assert_ok(gn_image_alloc(&image, map.width, map.height, &error));
    gn_map_encode(&map, false, (gn_rect){0, 0, map.width, map.height}, &image);
    gn_map_free(&map);
    return image;
}

int largest_difference(const gn_image *a, const gn_image *b) {
    assert_true(a->width == b->width && a->height == b->height);
    int largest = 0;
    for (int y = 0; y < a->height; y++)
        for (int i = 0; i < 4 * a->width; i++)
            largest = gn_max(largest, abs(gn_image_at(a, 0, y)[i] - gn_image_at(b, 0, y)[i]));
    return largest;
}
