/* Estimates the light from a partition probe (Calian's thesis, section 4.4.2): from its faces, seen now
 * and earlier, and from the paper around it. Use an estimator from one thread at a time. */
#pragma once

#include "light/light.h"
#include "light/probe/sampler.h"

typedef struct gn_partition_estimator gn_partition_estimator;

typedef enum { GN_FACE_UNSEEN, GN_FACE_REMEMBERED, GN_FACE_VISIBLE } gn_face_state;

/* Colours are in the latest frame's exposure. */
typedef struct {
    gn_face_state state;
    bool clipped;
    vec3s captured;    /* the face's radiance; black while unseen */
    vec3s coefficient; /* the mean radiance of the partition's sky, or of the desk if it has no sky */
} gn_partition_report;

/* The kit is borrowed, and outlives the estimator. */
gn_partition_estimator *gn_partition_estimator_create(const gn_kit *kit, gn_error *error);
void gn_partition_estimator_destroy(gn_partition_estimator **estimator);

/* Replaces the reports' coefficients with those of a light from elsewhere, and names its lobes if it has
 * none. */
void gn_partition_estimator_describe(const gn_partition_estimator *estimator, const gn_probe_samples *samples,
                                     gn_light *light, gn_partition_report *reports);

/* After an update: replaces the light with the thesis's, in which each face that has been seen sets its own
 * partition. The others keep their reports' coefficients. */
void gn_partition_estimator_by_faces(const gn_partition_estimator *estimator, const gn_probe_samples *samples,
                                     const gn_partition_report *reports, gn_light *light);

/* Writes the light and a report for each partition. Returns false, and writes nothing, if the samples
 * hold no paper to measure against. */
bool gn_partition_estimator_update(gn_partition_estimator *estimator, const gn_probe_samples *samples,
                                   float probe_turn_deg, double time_s, gn_light *light,
                                   gn_partition_report *reports);
