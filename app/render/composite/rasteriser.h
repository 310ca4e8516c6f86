/* Finds on the CPU which triangle each sample of a layer shows, and lists what has to be shaded. A software
 * OpenGL shades a whole block of 4 x 4 pixels for each triangle that touches it, hidden or not, so with small
 * triangles most of its work is lost. Here only visible samples are listed, in quads of 2 x 2 pixels, and the
 * triangles of one smooth surface share a quad (Fatahalian and others, "Reducing Shading on GPUs using
 * Quad-Fragment Merging", 2010). Use a rasteriser from one thread at a time. */
#pragma once

#include "render/gl/gpu_mesh.h"
#include "render/gl/lens.h"

enum { GN_QUAD_PIXELS = 4, GN_PIXEL_SAMPLES = 4, GN_RASTER_PARTS = 4 };

/* One surface in one quad. Its pixels go row by row. */
typedef struct {
    uint16_t x, y;     /* This is its first pixel, counted from the layer's corner. */
    uint16_t coverage; /* Each pixel has four bits, for the samples that show the surface. */
    /* Each pixel is shaded on this triangle, which covers the sample of this index. The index is
     * GN_PIXEL_SAMPLES if the triangle covers all of the pixel, or none. */
    uint8_t samples[GN_QUAD_PIXELS];
    uint32_t triangles[GN_QUAD_PIXELS];
    uint8_t counts[GN_QUAD_PIXELS]; /* That triangle covers so many of the pixel's samples. */
    float nearness;                 /* This is the inverse of its depth, at one sample. */
    int batch;                      /* This is the index of its batch in the job. */
} gn_quad;

static inline unsigned gn_quad_samples(const gn_quad *quad, int pixel) {
    return quad->coverage >> GN_PIXEL_SAMPLES * pixel & 15u;
}

/* Counts the samples among a pixel's four bits. */
static inline uint8_t gn_sample_count(unsigned samples) {
    return (uint8_t)(0x4332322132212110u >> 4 * samples & 15);
}

/* A rasteriser owns its arrays, and a zeroed one is empty. */
typedef struct {
    struct gn_raster_corner *corners;
    struct gn_raster_triangle *triangles;
    size_t corner_capacity, triangle_capacity;
    /* The quads are in these lists, which threads fill side by side. */
    struct gn_raster_part {
        gn_quad *quads;
        struct gn_quad_samples *band;
        size_t count, capacity, band_capacity;
        bool failed;
    } parts[GN_RASTER_PARTS];
    float *depths; /* This holds the inverse depth of each sample, if a job has kept it. */
    size_t depth_capacity;
    int columns; /* Each row of the last job had so many quads. */
} gn_rasteriser;

void gn_rasteriser_free(gn_rasteriser *rasteriser);

/* Some triangles of a mesh. Everything is borrowed until the quads have been interpolated. */
typedef struct {
    const gn_gpu_mesh *mesh;
    const mat4s
        *clip_from_mesh; /* Batches in a row that point to the same one share their projected vertices. */
    const uint32_t *indices;
    int triangle_count;
    bool shows_backs; /* The backs of its faces show where no front does. */
    bool only_hides;  /* It hides the other batches, and makes no quads. */
} gn_raster_batch;

/* Returns whether a mesh needs no clipping: it is beyond the near plane, and not far outside the picture. */
bool gn_can_rasterise(const gn_gpu_mesh *mesh, mat4s clip_from_mesh, const gn_lens *lens);

typedef struct {
    const gn_lens *lens;
    gn_rect rect; /* The layer covers these ideal pixels. */
    float focal_px;
    const gn_raster_batch *batches;
    int batch_count;
    /* A peel after the first shows what lies just behind the kept depths. The odd ones show backs. */
    int peel;
    bool keeps_depths;
    /* All that lies in front of the kept depths is listed, and not just the nearest. Quads that overlap are
     * listed in the order of their triangles. */
    bool lists_all;
} gn_raster_job;

/* Replaces the quads. Parts of a mesh that lie under the desk are left out. */
bool gn_rasterise(gn_rasteriser *rasteriser, const gn_raster_job *job, gn_error *error);

/* Returns those of a quad's samples in one pixel that lie in front of the kept depths, which they replace. */
unsigned gn_quad_test_depths(gn_rasteriser *rasteriser, const gn_quad *quad, int pixel);

/* A pixel's vertex attributes, as a fragment shader would get them. The bindings are not set. */
typedef struct {
    gn_vertex centre; /* These are at the pixel's centre, which may lie outside the triangle. */
    gn_vertex inner;  /* These are within the triangle, as with centroid sampling. */
} gn_fragment;

void gn_quad_interpolate(const gn_rasteriser *rasteriser, const gn_quad *quad,
                         gn_fragment fragments[GN_QUAD_PIXELS]);
