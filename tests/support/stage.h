/* Renders clips of a wooden desk quickly, for tests of tracking and occlusion: the sheet with no probe, rods
 * that stand for things and fingers, a lamp with soft shadows, and a camera that may move while it exposes. A
 * rig runs the tracker and the desk's watch on such frames, as the kit's subject does. Call it on the test's
 * own thread. */
#pragma once

#include "light/observe/desk_watch.h"
#include "support/film.h"

/* A cylinder with round ends. */
typedef struct {
    vec3s from_mm, to_mm;
    float radius_mm;
    vec3s albedo;
} stage_rod;

typedef struct {
    gn_board board;
    gn_camera camera;
    gn_pose camera_from_desk;
    gn_motion per_frame; /* The camera moves at this rate. It exposes for 0.7 frames, and reads out in 0.8. */

    float grain; /* The wood's contrast, where 1 is usual. */
    bool has_sheet;
    gn_pose desk_from_sheet;
    int rod_count;
    stage_rod rods[12];

    vec3s sky, lamp, to_lamp; /* The first two are the shades that they give the open desk. */
    vec3s spot;               /* A second lamp adds this shade at (250, 0), and less around it. */
    vec3s gain;
    uint64_t seed;
} stage;

/* Returns a stage whose camera of 640 x 360 pixels sees the whole sheet, and the desk to its right. */
stage stage_default(void);

/* Points the camera at (x_mm, 0) from 45 degrees up. */
void stage_aim(stage *scene, float x_mm, float azimuth_deg, float distance_mm);

/* Adds an arm that reaches in from the camera's side, with three fingers that end near a point. */
void stage_add_hand(stage *scene, vec3s tip_mm, vec3s albedo);

/* Returns the wood's albedo. */
vec3s stage_wood(vec2s point_mm, float grain);

/* Returns the index of the rod that a pixel shows, or -1. */
int stage_rod_at(const stage *scene, vec2s pixel);

/* Returns the share of its light that the rods leave to a point of the desk. */
float stage_shade_at(const stage *scene, vec3s point_mm);

/* Renders a frame with new noise. The caller frees it. */
gn_image stage_render(stage *scene);

typedef struct {
    gn_tracker *tracker;
    gn_desk_watch watch;
    gn_tracking sheet;
    gn_light light;
    bool holds_to_desk;
    int frames;
} stage_rig;

/* The rig borrows the stage's board. */
stage_rig *stage_rig_create(const stage *scene);
void stage_rig_destroy(stage_rig *rig);
void stage_rig_show(stage_rig *rig, const gn_image *image);

/* Renders a frame and shows it so many times. */
void stage_rig_film(stage_rig *rig, stage *scene, int times);

/* Returns how far the rig draws the point (x_mm, 0, 40) from its true place. There must be a pose. */
vec2s stage_rig_error_px(const stage_rig *rig, const stage *scene, float x_mm);
