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
    int batch;
} gn_quad;

static inline unsigned gn_quad_samples(const gn_quad *quad, int pixel) {
    return quad->coverage >> GN_PIXEL_SAMPLES * pixel & 15u;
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
    float *peeled; /* This holds each sample's inverse depth in the last peel. */
    size_t peeled_capacity;
} gn_rasteriser;

void gn_rasteriser_free(gn_rasteriser *rasteriser);

typedef struct {
    const gn_gpu_mesh *mesh; /* It is borrowed until the quads have been interpolated. */
    int level;
    mat4s clip_from_mesh;
    bool shows_backs; /* The backs of its faces show where no front does. */
    /* A quad's batch is this plus its material's index. If it is negative, the mesh only hides others. */
    int first_batch;
} gn_raster_mesh;

/* Returns whether a mesh needs no clipping: it is beyond the near plane, and not far outside the picture. */
bool gn_can_rasterise(const gn_gpu_mesh *mesh, mat4s clip_from_mesh, const gn_lens *lens);

typedef struct {
    const gn_lens *lens;
    gn_rect rect; /* The layer covers these ideal pixels. */
    float focal_px;
    const gn_raster_mesh *meshes;
    int mesh_count;
    /* Peels are drawn in order, and each shows what lies just behind the last. The odd ones show backs. */
    int peel, peel_count;
} gn_raster_job;

/* Replaces the quads. Parts of a mesh that lie under the desk are left out. */
bool gn_rasterise(gn_rasteriser *rasteriser, const gn_raster_job *job, gn_error *error);

/* A pixel's vertex attributes, as a fragment shader would get them. The bindings are not set. */
typedef struct {
    gn_vertex centre; /* These are at the pixel's centre, which may lie outside the triangle. */
    gn_vertex inner;  /* These are within the triangle, as with centroid sampling. */
} gn_fragment;

void gn_quad_interpolate(const gn_rasteriser *rasteriser, const gn_quad *quad,
                         gn_fragment fragments[GN_QUAD_PIXELS]);
