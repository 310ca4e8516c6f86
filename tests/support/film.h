/* Renders synthetic camera frames of a kit on a desk, by brute force, with a known camera and light. Call it
 * on the test's own thread. */
#pragma once

#include "light/lobe.h"
#include "light/probe/sampler.h"

enum { SHADE_COLUMNS = 81, SHADE_ROWS = 61 };

/* A set is the scene to be filmed. It owns its probe's mesh and its raycaster. */
typedef struct {
    gn_kit kit;
    gn_probe_shape probe;
    gn_raycaster *raycaster;
    gn_pose board_from_probe;
    vec3s sky[6]; /* The radiance of each partition. */
    int lamp_count;
    gn_lobe lamps[3]; /* Lamps add to the sky, and may change between shots. A near one is a diffuse disc. */
    float paper_albedo, ink_albedo;
    float print_scale; /* The print's size over its intended size, on paper of this half size. */
    vec2s paper_half_mm;
    float curl_mm; /* The page's left and right edges lift by this much, along a parabola from its middle. */
    struct {
        vec3s (*albedo_at)(const void *context, vec3s point_mm); /* NULL gives a plain brown desk. */
        const void *context;
    } desk;
    /* film_set_light caches the sky's shade on the open desk, and on a grid around the probe. */
    vec3s open_shade, desk_shade[SHADE_ROWS][SHADE_COLUMNS];
} film_set;

/* A shot holds the camera's settings for one frame. It is a plain value. */
typedef struct {
    gn_camera camera;
    gn_pose camera_from_board;
    vec3s gain;                   /* The exposure gain of each channel. Zero means 1. */
    float noise;                  /* The standard deviation of the noise, in 8-bit codes. */
    float (*encode)(float light); /* The tone curve, to codes from 0 to 1. NULL means a gamma of 2.2. */
    float blur_px;                /* The standard deviation of the lens's blur. */
    uint64_t seed;
    gn_box hand; /* A hand covers the pixels in this range of x and y. Zero it for no hand. */
} film_shot;

/* These create a set with the 6d kit, or with a named kit whose seeds are the six axes. */
film_set *film_set_create(void);
film_set *film_set_of_kit(const char *name);
void film_set_destroy(film_set *set);

/* Puts another object, in millimetres, in the probe's place. The set takes over the mesh. */
void film_set_object(film_set *set, const gn_mesh *mesh);

/* Sets the sky. Until this is called, the desk is lit evenly, and the probe is nearly black. */
void film_set_light(film_set *set, const vec3s sky[6]);

/* Returns whether a print of the intended size is black at a point. */
bool film_is_ink(const gn_board *board, vec2s point_mm);

/* Returns a lamp at a point that gives this shade to the sheet's centre. */
gn_lobe film_near_lamp(vec3s at_mm, float radius_mm, vec3s desk_shade);

/* Chooses a direction toward a lamp by a point of the unit square, and returns the weight of that sample. */
float film_sample_lamp(const gn_lobe *lamp, vec3s point_mm, vec2s u, vec3s *direction);

/* Returns the camera_from_board of a camera that looks at the sheet's centre. At azimuth 0, it looks from the
 * sheet's bottom edge. */
gn_pose film_pose(float azimuth_deg, float elevation_deg, float distance_mm);

/* Returns a shot of 640 x 360 pixels with a focal length of 600 pixels, from 400 mm away and 45 degrees
 * up. */
film_shot film_default_shot(float azimuth_deg);

/* Renders a frame. The caller frees its image. */
gn_frame film(const film_set *set, const film_shot *shot, double time_s);
