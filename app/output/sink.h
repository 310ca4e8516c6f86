/* A sink is one place that the composited frames go to. A kind of sink that needs only the pixels implements
 * gn_picture_sink_type (output/picture_sink.h). Any other implements gn_sink_type, whose functions are called
 * on the thread that owns the OpenGL context. */
#pragma once

#include "camera/capture/capture.h"
#include "light/observe/observation.h"
#include "scene/scene.h"

typedef enum {
    GN_SINK_VIDEO,  /* A video file. */
    GN_SINK_STILL,  /* An image of the last frame. */
    GN_SINK_STILLS, /* A numbered image for each frame. */
    GN_SINK_STREAM, /* Matroska on standard output or a named pipe. */
    GN_SINK_CAMERA, /* A virtual camera. */
    GN_SINK_PASSES, /* A folder of render passes for compositors. */
    GN_SINK_EXPORT, /* A folder that opens the shot in Blender. */
    GN_SINK_KINDS
} gn_sink_kind;

/* What the user asked for. The strings need only last while the sink is opened. */
typedef struct {
    gn_sink_kind kind;
    /* The target "-" is written to this descriptor, if it is not 0, in place of standard output's. */
    int descriptor;
    /* This is a path or a pattern. For a virtual camera it is a V4L2 device, or empty for PipeWire. */
    const char *target;
    /* The sound comes from the microphone of this name, or from the default one if the name is empty. With
     * NULL, it is the feed's. */
    const char *microphone;
} gn_sink_request;

/* What a sink knows of the frames before the first one comes. The strings need only last while it is
 * opened. */
typedef struct {
    gn_source source;
    const char *footage;      /* The path of the video or the photo, or NULL for a webcam. */
    bool is_mirrored;         /* The frames are the footage's, flipped left to right. */
    bool has_sound;           /* The footage's sound is to go into recordings. */
    bool is_live;             /* Someone is watching, so a slow sink must drop frames and not hold them up. */
    bool encodes_in_software; /* No graphics card is tried, so that every computer writes the same video. */
    gn_listener listener;     /* It receives warnings on any thread, and outlives the sink. */
    /* Once this returns true, sinks stop waiting for other programs. Any thread calls it. It may be NULL. */
    bool (*should_stop)(void);
} gn_feed;

/* One composited frame, with all that went into it. It is borrowed until the pipeline's next step. */
typedef struct {
    const gn_frame *frame;
    const gn_scene *scene;
    const gn_observation *observation;
    const struct gn_render_job *job; /* The renderer was given this. */
    struct gn_renderer *renderer;    /* It still holds the composite. */
} gn_shot;

typedef struct {
    /* Returns the sink's state, or NULL on failure. */
    void *(*open)(const gn_sink_request *request, const gn_feed *feed, gn_error *error);
    /* After a failure, the sink is only closed. */
    bool (*add)(void *sink, const gn_shot *shot, gn_error *error);
    /* Finishes the output and frees the state. `last` is the latest shot, or NULL if there is none. */
    bool (*close)(void *sink, const gn_shot *last, gn_error *error);
} gn_sink_type;
