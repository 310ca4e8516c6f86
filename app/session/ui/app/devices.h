/* Keeps lists of the cameras and microphones that are plugged in. Use it on the main thread. */
#pragma once

#include "io/device_list.h"
#include "session/ui/toolkit/errand.h"

typedef struct {
    gn_device_list cameras, microphones, loopbacks;
} gn_device_lists;

/* Zero the devices before their first use, and wait for the errand after their last. */
typedef struct {
    gn_device_lists known;
    gn_errand errand;
    gn_device_lists found; /* The errand fills these in. */
    double searched_s;     /* When it last began, on gn_now_s's clock. */
} gn_devices;

/* Returns the newest lists, and looks for changes in the background if those are a few seconds old. */
const gn_device_lists *gn_devices_current(gn_devices *devices);
