/* Films the standard kit on a desk, by brute force, with a known camera and light. */
#pragma once

#include "light/lobe.h"
#include "light/probe/sampler.h"

enum { SHADE_COLUMNS = 81, SHADE_ROWS = 61 };

typedef struct {
    gn_kit kit;
    gn_probe_shape probe;
    gn_raycaster *raycaster;
    gn_pose board_from_probe;
    vec3s sky[6]; /* radiance of each partition */
    int lamp_count;
    gn_lobe lamps[3]; /* beside the sky; they may change between shots */
    float paper_albedo, ink_albedo;
    vec3s open_shade, desk_shade[SHADE_ROWS][SHADE_COLUMNS];
} film_set;

typedef struct {
    gn_camera camera;
    gn_pose camera_from_board;
    vec3s gain;  /* 0 means 1 */
    float noise; /* standard deviation, in 8-bit steps */
    uint64_t seed;
    gn_box hand; /* covers these pixels in x and y; zeroed for none */
} film_shot;

film_set *film_set_create(void);
film_set *film_set_of_kit(const char *name); /* whose seeds are the axes */
void film_set_destroy(film_set *set);

/* Puts another object, in millimetres, in the probe's place. Takes the mesh. */
void film_set_object(film_set *set, const gn_mesh *mesh);

/* Until this is called, every surface has the same light. */
void film_set_light(film_set *set, const vec3s sky[6]);

/* Looks at the sheet from an azimuth (0 is its bottom edge) and an elevation. */
gn_pose film_pose(float azimuth_deg, float elevation_deg, float distance_mm);

/* A shot at 640 x 360 with a focal length of 600. */
film_shot film_default_shot(float azimuth_deg);

gn_frame film(const film_set *set, const film_shot *shot, double time_s);
