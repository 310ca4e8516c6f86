/* The records of a baked file (docs/formats.md). Each lists its fields in the file's order, and says where
 * they lie in memory. So the structs in memory may change freely, and the format only when these lists do,
 * which needs a new version and a migration. Thread-safe. */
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
