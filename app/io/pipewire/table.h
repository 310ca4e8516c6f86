/* Offers a camera to PipeWire, and listens to its microphones: the table of the module "pipewire"
 * (io/module.h). Use a camera or a microphone from one thread at a time. */
#pragma once

#include "core/image.h"
#include "io/device_list.h"

/* Sound is interleaved floats at this rate. A microphone always gives two channels. */
enum { GN_SAMPLE_RATE = 48000, GN_MICROPHONE_CHANNELS = 2 };

typedef struct gn_pw_camera gn_pw_camera;
typedef struct gn_pw_microphone gn_pw_microphone;

/* Says how long to wait for a daemon that does not answer. */
typedef struct {
    double timeout_s;
    bool (*should_stop)(void); /* True ends the wait. It may be NULL. */
} gn_pw_patience;

/* Receives `count` samples of each channel on PipeWire's real-time thread, so it must not wait. The first was
 * heard at `captured_s`, on gn_now_s's clock. */
typedef void gn_sound_receiver(void *context, const float *samples, int count, double captured_s);

typedef struct gn_pipewire {
    /* Announces a camera of this size, whose sides are even. Returns NULL on failure. */
    gn_pw_camera *(*open_camera)(int width, int height, int frames_per_s, gn_pw_patience patience,
                                 gn_error *error);
    /* Sends an image of that size at once, or drops it if nobody is ready for it. Fails if the daemon has
     * gone. */
    bool (*send)(gn_pw_camera *camera, const gn_image *image, gn_error *error);
    void (*close_camera)(gn_pw_camera **camera);

    bool (*list_microphones)(gn_device_list *list, gn_pw_patience patience, gn_error *error);
    /* Listens to the microphone of this name or description, or to the default one if `name` is empty.
     * Returns NULL on failure. */
    gn_pw_microphone *(*open_microphone)(const char *name, gn_sound_receiver *receive, void *context,
                                         gn_pw_patience patience, gn_error *error);
    void (*close_microphone)(gn_pw_microphone **microphone);
} gn_pipewire;
