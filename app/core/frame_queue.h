/* Hands frames from one thread to another. Thread-safe. The queue owns the frames in it. */
#pragma once

#include "core/image.h"

typedef struct gn_frame_queue gn_frame_queue;

typedef enum {
    GN_QUEUE_WAIT,       /* a full queue blocks the producer: no frame is lost */
    GN_QUEUE_NEWEST_WINS /* a full queue drops its oldest frame */
} gn_queue_policy;

typedef enum { GN_POP_FRAME, GN_POP_TIMEOUT, GN_POP_CLOSED } gn_pop;

gn_frame_queue *gn_frame_queue_create(int capacity, gn_queue_policy policy, gn_error *error);
void gn_frame_queue_destroy(gn_frame_queue **queue);

/* Takes the frame's pixels in every case. Returns false once the queue is closed. */
bool gn_frame_queue_push(gn_frame_queue *queue, gn_frame *frame);

/* A closed queue first gives up the frames that it holds. The caller frees the frame's image. */
gn_pop gn_frame_queue_pop(gn_frame_queue *queue, double timeout_s, gn_frame *frame);

/* Either side may close the queue; it wakes the other. */
void gn_frame_queue_close(gn_frame_queue *queue);
