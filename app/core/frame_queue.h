/* Hands frames from one thread to another. Thread-safe. The queue owns the frames in it. */
#pragma once

#include "core/image.h"

typedef struct gn_frame_queue gn_frame_queue;

typedef enum {
    GN_QUEUE_WAIT,       /* A full queue blocks the producer, so no frame is lost. */
    GN_QUEUE_NEWEST_WINS /* A full queue drops its oldest frame. */
} gn_queue_policy;

typedef enum { GN_POP_FRAME, GN_POP_TIMEOUT, GN_POP_CLOSED } gn_pop;

/* Returns an empty queue for `capacity` frames (at least 1), or NULL on failure. */
gn_frame_queue *gn_frame_queue_create(int capacity, gn_queue_policy policy, gn_error *error);

/* Returns a queue whose frames are structs of another type, of `frame_size` bytes. It calls `discard` on each
 * frame that it drops or refuses. Use it through gn_frame_queue_push_any and gn_frame_queue_pop_any. */
gn_frame_queue *gn_frame_queue_create_any(int capacity, gn_queue_policy policy, size_t frame_size,
                                          void (*discard)(void *frame), gn_error *error);

/* Frees the queue and any frames left in it. No other thread may still be using the queue. */
void gn_frame_queue_destroy(gn_frame_queue **queue);

/* Adds a frame, and takes ownership of its pixels even on failure. Returns false once the queue is closed. */
bool gn_frame_queue_push(gn_frame_queue *queue, gn_frame *frame);

/* Waits up to `timeout_s` for the oldest frame, whose image the caller then frees. A closed queue hands over
 * its remaining frames before it returns GN_POP_CLOSED. */
gn_pop gn_frame_queue_pop(gn_frame_queue *queue, double timeout_s, gn_frame *frame);

bool gn_frame_queue_push_any(gn_frame_queue *queue, void *frame);
gn_pop gn_frame_queue_pop_any(gn_frame_queue *queue, double timeout_s, void *frame);

/* Returns how many frames have been dropped to make room for newer ones. */
int64_t gn_frame_queue_dropped(gn_frame_queue *queue);

/* Refuses further frames, and wakes every waiting thread. The producer or the consumer may call it. */
void gn_frame_queue_close(gn_frame_queue *queue);
