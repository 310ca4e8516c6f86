/* Estimates the light from a partition probe (Calian's thesis, section 4.4.2). It uses the kernel faces, both
 * those in view and those seen earlier, and the paper around the probe. Use an estimator from one thread at a
 * time. Every `reports` array has an entry for each of the kit's partitions. */
#pragma once

#include "light/light.h"
#include "light/probe/sampler.h"

typedef struct gn_partition_estimator gn_partition_estimator;

typedef enum {
    GN_KERNEL_FACE_UNSEEN,
    GN_KERNEL_FACE_REMEMBERED,
    GN_KERNEL_FACE_VISIBLE
} gn_kernel_face_state;

/* Reports on one partition and its kernel face. Colours are in the latest frame's exposure. */
typedef struct {
    gn_kernel_face_state state;
    bool clipped;      /* The kernel face was overexposed when it was last seen. */
    vec3s captured;    /* Radiance of the kernel face, or black if it has never been seen. */
    vec3s coefficient; /* Mean radiance of the partition's sky, or of the ground if it has no sky. */
} gn_partition_report;

/* The kit is borrowed, and outlives the estimator. Returns NULL if memory runs out. */
gn_partition_estimator *gn_partition_estimator_create(const gn_kit *kit, gn_error *error);
void gn_partition_estimator_destroy(gn_partition_estimator **estimator);

/* Sets the reports' coefficients from a light, which may come from any estimator. If no lobes add to the
 * light's map, it also gives the light lobes that describe its brightest partitions. */
void gn_partition_estimator_describe(const gn_partition_estimator *estimator, const gn_probe_samples *samples,
                                     gn_light *light, gn_partition_report *reports);

/* Overwrites the light with the thesis's estimate, in which each kernel face that has been seen sets its own
 * partition. The other partitions take their reports' coefficients. Call it after an update. */
void gn_partition_estimator_by_kernel_faces(const gn_partition_estimator *estimator,
                                            const gn_probe_samples *samples,
                                            const gn_partition_report *reports, gn_light *light);

/* Adds one frame's samples, and writes the light and the reports. Returns false, and writes neither, if the
 * samples hold no paper to measure against or the equations cannot be solved. */
bool gn_partition_estimator_update(gn_partition_estimator *estimator, const gn_probe_samples *samples,
                                   float probe_turn_deg, double time_s, gn_light *light,
                                   gn_partition_report *reports);
