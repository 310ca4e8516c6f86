/* Listens to a microphone through PipeWire, and gives its sound by the time at which it was heard. Use a
 * microphone from one thread at a time. */
#pragma once

#include "io/pipewire/table.h"

typedef struct gn_microphone gn_microphone;

/* Lists the microphones. Any thread may call it, and it takes at most a second. Failure leaves the list
 * empty. */
bool gn_list_microphones(gn_device_list *list, gn_error *error);

/* `name` is a listed name or description, or empty for the default microphone. `should_stop` is as in
 * gn_pw_patience. Returns NULL on failure. */
gn_microphone *gn_microphone_open(const char *name, gn_listener listener, bool (*should_stop)(void),
                                  gn_error *error);
void gn_microphone_close(gn_microphone **microphone);

/* Returns the time, on gn_now_s's clock, before which no more sound will come. Tells the listener when the
 * microphone stops delivering. */
double gn_microphone_settled_s(gn_microphone *microphone);

/* Reads as gn_timed_sound_read does. */
void gn_microphone_read(gn_microphone *microphone, int64_t position, float *samples, int count);
