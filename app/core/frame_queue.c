#include "core/frame_queue.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "core/clock.h"
#include "core/threads.h"

struct gn_frame_queue {
    pthread_mutex_t mutex;
    pthread_cond_t changed;
    gn_queue_policy policy;
    void (*discard)(void *frame);
    size_t frame_size;
    bool closed;
    int capacity, first, count;
    int64_t dropped;
    max_align_t frames[];
};

gn_frame_queue *gn_frame_queue_create_any(int capacity, gn_queue_policy policy, size_t frame_size,
                                          void (*discard)(void *frame), gn_error *error) {
    gn_frame_queue *queue = gn_alloc(1, sizeof *queue + (size_t)capacity * frame_size, error);
    if (!queue)
        return NULL;
    *queue = (gn_frame_queue){
        .policy = policy, .discard = discard, .frame_size = frame_size, .capacity = capacity};
    gn_condition_init(&queue->changed);
    pthread_mutex_init(&queue->mutex, NULL);
    return queue;
}

static void free_pixels(void *frame) {
    gn_frame_free(frame);
}

gn_frame_queue *gn_frame_queue_create(int capacity, gn_queue_policy policy, gn_error *error) {
    return gn_frame_queue_create_any(capacity, policy, sizeof(gn_frame), free_pixels, error);
}

static void *slot_after_oldest(gn_frame_queue *queue, int places) {
    return (char *)queue->frames + (size_t)((queue->first + places) % queue->capacity) * queue->frame_size;
}

/* The frame stays in its slot until the next push. */
static void *take_oldest(gn_frame_queue *queue) {
    void *oldest = slot_after_oldest(queue, 0);
    queue->first = (queue->first + 1) % queue->capacity;
    queue->count--;
    return oldest;
}

void gn_frame_queue_destroy(gn_frame_queue **queue) {
    if (!*queue)
        return;
    while ((*queue)->count)
        (*queue)->discard(take_oldest(*queue));
    pthread_cond_destroy(&(*queue)->changed);
    pthread_mutex_destroy(&(*queue)->mutex);
    free(*queue);
    *queue = NULL;
}

bool gn_frame_queue_push_any(gn_frame_queue *queue, void *frame) {
    pthread_mutex_lock(&queue->mutex);
    while (!queue->closed && queue->count == queue->capacity) {
        if (queue->policy == GN_QUEUE_NEWEST_WINS) {
            queue->discard(take_oldest(queue));
            queue->dropped++;
        } else {
            pthread_cond_wait(&queue->changed, &queue->mutex);
        }
    }
    bool open = !queue->closed;
    if (open) {
        memcpy(slot_after_oldest(queue, queue->count++), frame, queue->frame_size);
        pthread_cond_broadcast(&queue->changed);
    }
    pthread_mutex_unlock(&queue->mutex);
    if (!open)
        queue->discard(frame);
    return open;
}

bool gn_frame_queue_push(gn_frame_queue *queue, gn_frame *frame) {
    gn_frame taken = gn_frame_take(frame);
    return gn_frame_queue_push_any(queue, &taken);
}

gn_pop gn_frame_queue_pop_any(gn_frame_queue *queue, double timeout_s, void *frame) {
    double deadline_s = gn_now_s() + timeout_s;
    pthread_mutex_lock(&queue->mutex);
    bool expired = false;
    while (!queue->count && !queue->closed && !expired)
        expired = !gn_condition_wait_until(&queue->changed, &queue->mutex, deadline_s);
    gn_pop result = queue->count ? GN_POP_FRAME : queue->closed ? GN_POP_CLOSED : GN_POP_TIMEOUT;
    if (result == GN_POP_FRAME) {
        memcpy(frame, take_oldest(queue), queue->frame_size);
        pthread_cond_broadcast(&queue->changed);
    }
    pthread_mutex_unlock(&queue->mutex);
    return result;
}

gn_pop gn_frame_queue_pop(gn_frame_queue *queue, double timeout_s, gn_frame *frame) {
    return gn_frame_queue_pop_any(queue, timeout_s, frame);
}

int64_t gn_frame_queue_dropped(gn_frame_queue *queue) {
    pthread_mutex_lock(&queue->mutex);
    const int64_t dropped = queue->dropped;
    pthread_mutex_unlock(&queue->mutex);
    return dropped;
}

void gn_frame_queue_close(gn_frame_queue *queue) {
    pthread_mutex_lock(&queue->mutex);
    queue->closed = true;
    pthread_cond_broadcast(&queue->changed);
    pthread_mutex_unlock(&queue->mutex);
}
