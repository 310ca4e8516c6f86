#include "session/ui/app/devices.h"

#include "core/clock.h"
#include "io/v4l2/device.h"
#include "io/video/loopback.h"
#include "output/sound/microphone.h"

static const double SEARCH_INTERVAL_S = 3;

static void search(void *data) {
    gn_device_lists *found = data;
    gn_v4l2_list(&found->cameras);
    gn_list_loopbacks(&found->loopbacks);
    gn_list_microphones(&found->microphones, NULL);
}

const gn_device_lists *gn_devices_current(gn_devices *devices) {
    if (gn_errand_is_busy(&devices->errand))
        return &devices->known;
    devices->known = devices->found;
    if (devices->searched_s == 0 || gn_now_s() - devices->searched_s > SEARCH_INTERVAL_S) {
        devices->searched_s = gn_now_s();
        gn_errand_start(&devices->errand, search, &devices->found);
    }
    return &devices->known;
}
