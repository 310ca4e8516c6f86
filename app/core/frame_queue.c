#include "core/frame_queue.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <time.h>

#include "core/clock.h"

struct gn_frame_queue {
    pthread_mutex_t mutex;
    pthread_cond_t changed;
    gn_queue_policy policy;
    bool closed;
    int capacity, first, count;
    gn_frame frames[];
};

gn_frame_queue *gn_frame_queue_create(int capacity, gn_queue_policy policy, gn_error *error) {
    gn_frame_queue *queue = gn_alloc(1, sizeof *queue + (size_t)capacity * sizeof(gn_frame), error);
    if (!queue)
        return NULL;
    queue->capacity = capacity;
    queue->policy = policy;
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&queue->changed, &attributes);
    pthread_condattr_destroy(&attributes);
    pthread_mutex_init(&queue->mutex, NULL);
    return queue;
}

static gn_frame take_oldest(gn_frame_queue *queue) {
    gn_frame oldest = queue->frames[queue->first];
    queue->first = (queue->first + 1) % queue->capacity;
    queue->count--;
    return oldest;
}

static void drop_oldest(gn_frame_queue *queue) {
    gn_frame oldest = take_oldest(queue);
    gn_image_free(&oldest.image);
}

void gn_frame_queue_destroy(gn_frame_queue **queue) {
    if (!*queue)
        return;
    while ((*queue)->count)
        drop_oldest(*queue);
    pthread_cond_destroy(&(*queue)->changed);
    pthread_mutex_destroy(&(*queue)->mutex);
    free(*queue);
    *queue = NULL;
}

bool gn_frame_queue_push(gn_frame_queue *queue, gn_frame *frame) {
    pthread_mutex_lock(&queue->mutex);
    while (!queue->closed && queue->count == queue->capacity) {
        if (queue->policy == GN_QUEUE_NEWEST_WINS)
            drop_oldest(queue);
        else
            pthread_cond_wait(&queue->changed, &queue->mutex);
    }
    bool open = !queue->closed;
    if (open) {
        queue->frames[(queue->first + queue->count++) % queue->capacity] = *frame;
        frame->image = (gn_image){0};
        pthread_cond_broadcast(&queue->changed);
    }
    pthread_mutex_unlock(&queue->mutex);
    gn_image_free(&frame->image);
    return open;
}

gn_pop gn_frame_queue_pop(gn_frame_queue *queue, double timeout_s, gn_frame *frame) {
    double deadline_s = gn_now_s() + timeout_s;
    struct timespec deadline = {(time_t)deadline_s, (long)(1e9 * fmod(deadline_s, 1))};
    pthread_mutex_lock(&queue->mutex);
    bool expired = false;
    while (!queue->count && !queue->closed && !expired)
        expired = pthread_cond_timedwait(&queue->changed, &queue->mutex, &deadline) != 0;
    gn_pop result = queue->count ? GN_POP_FRAME : queue->closed ? GN_POP_CLOSED : GN_POP_TIMEOUT;
    if (result == GN_POP_FRAME) {
        *frame = take_oldest(queue);
        pthread_cond_broadcast(&queue->changed);
    }
    pthread_mutex_unlock(&queue->mutex);
    return result;
}

void gn_frame_queue_close(gn_frame_queue *queue) {
    pthread_mutex_lock(&queue->mutex);
    queue->closed = true;
    pthread_cond_broadcast(&queue->changed);
    pthread_mutex_unlock(&queue->mutex);
}
