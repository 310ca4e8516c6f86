/* Exports the shot from a window: all of a video, from its first frame to its last and as fast as it can be
 * drawn, or one frame of a photo or a webcam. Use it on the pipeline's thread. */
#pragma once

#include "session/live/transport.h"

typedef struct {
    gn_sink_kind kind;
    gn_path target;
    bool has_sound; /* A video's sound goes along. */
} gn_delivery_request;

typedef enum {
    GN_DELIVERY_IDLE,
    GN_DELIVERY_BAKING,   /* It is waiting for the models. */
    GN_DELIVERY_STUDYING, /* It is waiting for the study of the whole clip. */
    GN_DELIVERY_RENDERING
} gn_delivery_stage;

/* A zeroed delivery is idle. */
typedef struct {
    gn_delivery_stage stage;
    float progress; /* So much of that stage is done, from 0 to 1. */
    gn_delivery_request request;
    gn_path partial; /* A video has this name until it is whole. */
    int sink;
    gn_outputs *outputs;        /* The sink is one of these. */
    gn_rescue_step rescue_step; /* It cancels the rendering. */
    double resume_s;            /* The watcher is taken back to this frame afterwards. */
} gn_delivery;

/* What a delivery works with. All of it is borrowed. */
typedef struct {
    gn_pipeline *pipeline;
    gn_transport *transport;
    gn_outputs *outputs;
    gn_model_store *models;
    const gn_scene *scene;
    gn_rescue *rescue;
    gn_listener listener; /* It hears how the delivery ended. */
} gn_delivery_tools;

/* Moves a delivery on after a turn of the transport. It starts rendering when all is ready, and finishes when
 * the input has ended or the sink has failed. */
void gn_delivery_follow(gn_delivery *delivery, const gn_delivery_tools *tools, gn_turn turn);

/* Ends any delivery early. An unfinished video is removed, and a file that it was to replace stays. */
void gn_delivery_cancel(gn_delivery *delivery, const gn_delivery_tools *tools);
