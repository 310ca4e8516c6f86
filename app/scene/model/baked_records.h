/* The records of a baked file (docs/formats.md). Each lists its fields in the file's order, and says where
 * they lie in memory. So the structs in memory may change freely, and the format only when these lists do,
 * which needs a new version and a migration. Thread-safe.
 *
 * These are the chunks, in 32-bit values unless noted.
 *
 *   PLAC   Floats: true size in mm, the source's origin (x, y), the ground patch's knee (x, y) and reach
 *          (x, y)
 *   BASE   Kind and size. 1: that many partitions, whose seeds follow. 2: harmonics through that band.
 *          Comes before the maps.
 *   VERT   For each vertex, floats: position, normal, linear colour, texture (u, v), lightmap (u, v)
 *   TANG   For each vertex, floats: a tangent as in glTF, or zeros
 *   VEXT   For each vertex: a second texture (u, v), 1 − alpha, and its binding to the rig
 *   TRIS   For each triangle: three vertices and a material
 *   MATS   For each material: RGB albedo, texture or −1, wrap in u and v (repeat 0, clamp 1, mirror 2),
 *          alpha cut-off
 *   FINI   For each material: its metal, coat, sheen and emission, and their textures
 *   OCCM   For each material: its occlusion texture
 *   MEXT   For each material: its name, alpha mode, transmission, and further textures
 *   VARS   The variants' names, in 128 bytes each
 *   RIGn   The arrays of core/geometry/rig.h, for n from 0 to 8
 *   FULL   One for each texture, like TEXR: its full size, or 0 × 0 if that is no larger
 *   FINE   A float, the length of the error that a finer mesh mends. That mesh follows as FVER, FTAN, FVEX
 *          and FTRI.
 *   TEXR   One for each texture: width, height, and bytes as BGRA, top row first; sRGB for colour and
 *          emission
 *   SURF   Width, height, and each texel's transfer as half floats
 *   GRND   The same for the ground
 *   GAUS   In place of those two: both maps' widths and heights, and their Gaussians, as below
 *   OCCL   A picture like TEXR, in linear light: 7 × 7 directions for each texel of SURF, with the share
 *          that the model blocks and its colour
 *   PAIN   The paint that --material asked for, or zeros
 *   GLOW   For a fluorescent paint, a 3 × 3 matrix of floats by columns: the colour that it emits for red,
 *          green and blue light
 *   BRDF   The decomposition's axes and weights: a header, and half floats as in
 *          scene/reflect/brdf_table.h
 *
 * TANG and VEXT come after VERT, and FINI, OCCM and MEXT after MATS. A missing one counts as zeros, which
 * make a model matte, solid and still.
 *
 * scene/transfer/transfer.h defines a texel's terms, the echo and the ground patch's knee and reach, and
 * core/math/basis.h and harmonics.h the order and scale of the harmonics.
 *
 * After the widths and heights, GAUS holds:
 *
 *   1. Floats: the eye for which the gloss was baked, or zeros; then the RGB echo of the surface, ground
 *     and gloss maps.
 *   2. The number of charts, and each map's numbers of direct, bounced and desk Gaussians.
 *   3. In 16 bits from here on: each chart's left, top, right and bottom texel.
 *   4. The Gaussians, in the order of their counts. Each has its chart, from 1, and its signed mean, in
 *     sixteenths of a texel and 8,192ths of the sky's square. Half floats follow: the ten entries of its
 *     covariance's Cholesky factor by rows, and its peak, which is grey if direct and otherwise RGB. */
#pragma once

#include "io/sealed_file.h"

enum { GN_CHUNK_TAG_SIZE = 4 };

extern const gn_sealed_format gn_baked_format;

/* Each comment names the struct that the record's fields lie in. */
typedef enum {
    GN_RECORD_PLACEMENT,       /* gn_model */
    GN_RECORD_SEED,            /* vec3s */
    GN_RECORD_VERTEX,          /* gn_vertex */
    GN_RECORD_TANGENT,         /* gn_vertex */
    GN_RECORD_VERTEX_EXTRAS,   /* gn_vertex */
    GN_RECORD_TRIANGLE,        /* gn_triangle */
    GN_RECORD_MATERIAL,        /* gn_material */
    GN_RECORD_FINISH,          /* gn_material */
    GN_RECORD_OCCLUSION_MAP,   /* gn_material */
    GN_RECORD_MATERIAL_EXTRAS, /* gn_material */
    GN_RECORD_NAME,            /* gn_name */
    GN_RECORD_PAINT,           /* gn_paint */
    GN_RECORD_GLOW,            /* mat3s */
    GN_RECORD_TABLE_HEAD       /* gn_table_header */
} gn_record;

/* Returns the size of one record in a file, in bytes. */
size_t gn_record_size(gn_record record);

/* Writes a record for each struct of an array. */
void gn_records_put(FILE *out, gn_record record, const void *items, int count);

/* Returns whether all the records of an array would be zero. */
bool gn_records_are_zero(gn_record record, const void *items, int count);

/* Reads a record into each struct of an array, and leaves their other fields as they are. Returns false if
 * too little is left, or if a number is not finite. */
bool gn_records_take(gn_cursor *in, gn_record record, void *items, int count);
