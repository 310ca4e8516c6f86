#include "camera/capture/camera_lock.h"

#include "core/math/vec.h"

enum {
    /* Auto exposure needs this many frames to settle, and some cameras ignore controls until then. */
    SETTLING_FRAMES = 20,
    LATENCY_FRAMES = 7, /* A new value shows in the picture within this many frames. */
    MAX_TRIES = 7
};

static const double EXPOSURE_UNIT_S = 1e-4;

/* A search ends within `near` stops of the reference. A control that ends beyond `acceptable` would spoil the
 * picture, and is given back to the camera. Some cameras' exposure moves only in whole stops. */
static const struct {
    gn_picture_quality quality;
    float near, acceptable;
} GOALS[GN_V4L2_CONTROLS] = {
    [GN_EXPOSURE] = {GN_BRIGHTNESS, 0.1f, INFINITY}, /* The gain may yet make up for it. */
    [GN_GAIN] = {GN_BRIGHTNESS, 0.15f, 0.6f},
    [GN_WHITE_BALANCE] = {GN_WARMTH, 0.07f, 0.4f},
    [GN_FOCUS] = {GN_SHARPNESS, 0.7f, 0.7f},
};

static void tell_automatic(const gn_camera_lock *lock, gn_v4l2_control_kind kind, const char *cause) {
    gn_tell(lock->listener, "%s: the camera cannot lock its %s%s%s", lock->device->path.text,
            gn_v4l2_control_name(kind), cause,
            kind == GN_FOCUS ? "" : "; the paper will correct for the drift");
}

static void hold_all(gn_camera_lock *lock, const gn_image *image) {
    gn_meter_read(image, &lock->reference);
    for (gn_v4l2_control_kind kind = 0; kind < GN_V4L2_CONTROLS; kind++) {
        const gn_v4l2_hold hold = (lock->controls[kind] = gn_v4l2_control_hold(lock->device, kind)).hold;
        /* Many cameras have a fixed focus and no gain, but none lacks auto exposure or white balance. */
        if (hold == GN_CONTROL_REFUSED ||
            (hold == GN_CONTROL_ABSENT && (kind == GN_EXPOSURE || kind == GN_WHITE_BALANCE)))
            tell_automatic(lock, kind, "");
    }
    lock->is_locked = true;
    lock->frames_to_wait = LATENCY_FRAMES;
}

void gn_camera_lock_release(gn_camera_lock *lock) {
    for (int kind = GN_V4L2_CONTROLS - 1; kind >= 0; kind--)
        gn_v4l2_control_release(&lock->controls[kind]);
    *lock =
        (gn_camera_lock){.device = lock->device, .listener = lock->listener, .interval_s = lock->interval_s};
}

/* Auto exposure drives the gain too, so the two are held and given back together. */
static gn_v4l2_control_kind master_of(gn_v4l2_control_kind kind) {
    return kind == GN_GAIN ? GN_EXPOSURE : kind;
}

/* Sharpness peaks in the middle of the focus's range, so that is not searched. */
static gn_control_search search_for(const gn_camera_lock *lock, const gn_v4l2_control *control) {
    gn_control_search search = {.low = control->min, .high = control->max, .best_shortfall = INFINITY};
    if (control->kind == GN_FOCUS)
        search.low = search.high = control->value;
    if (control->kind == GN_EXPOSURE)
        search.high = gn_min(search.high, gn_max(control->value, (int)(lock->interval_s / EXPOSURE_UNIT_S)));
    return search;
}

/* Sets the next value to try, and returns false if the search is over. Brightness is proportional to exposure
 * time. The other controls' scales are unknown, so their ranges are halved. */
static bool try_next(gn_control_search *search, gn_v4l2_control *control, float shortfall) {
    if (fabsf(shortfall) < fabsf(search->best_shortfall)) {
        search->best = control->value;
        search->best_shortfall = shortfall;
    }
    if (shortfall > 0)
        search->low = gn_max(search->low, control->value + 1);
    else
        search->high = gn_min(search->high, control->value - 1);
    if (fabsf(shortfall) < GOALS[control->kind].near || search->low > search->high ||
        ++search->tries > MAX_TRIES)
        return false;
    const float guess = control->kind == GN_EXPOSURE ? (float)control->value * exp2f(shortfall)
                                                     : ((float)search->low + (float)search->high) / 2;
    return gn_v4l2_control_set(control,
                               (int)lroundf(glm_clamp(guess, (float)search->low, (float)search->high)));
}

/* Returns whether the camera was changed. */
static bool conclude(gn_camera_lock *lock, gn_v4l2_control_kind kind) {
    gn_v4l2_control *control = &lock->controls[kind];
    const float shortfall = lock->search.best_shortfall;
    if ((kind == GN_FOCUS ? shortfall : fabsf(shortfall)) <= GOALS[kind].acceptable)
        return control->value != lock->search.best && gn_v4l2_control_set(control, lock->search.best);
    gn_v4l2_control_release(control);
    gn_v4l2_control_release(&lock->controls[master_of(kind)]);
    tell_automatic(lock, master_of(kind),
                   kind == GN_FOCUS ? " without blurring the picture" : " without changing the picture");
    return true;
}

/* Works through the controls, until a change has to be waited for. */
static void check(gn_camera_lock *lock, const gn_image *image) {
    gn_meter_reading reading;
    gn_meter_read(image, &reading);
    bool has_changed = false;
    while (!has_changed && lock->checked < GN_V4L2_CONTROLS) {
        const gn_v4l2_control_kind kind = (gn_v4l2_control_kind)lock->checked;
        gn_v4l2_control *control = &lock->controls[kind];
        if (lock->controls[master_of(kind)].hold == GN_CONTROL_HELD) {
            if (!lock->search.tries)
                lock->search = search_for(lock, control);
            if ((has_changed = try_next(&lock->search, control,
                                        gn_meter_shortfall(&lock->reference, &reading, GOALS[kind].quality))))
                break;
            has_changed = conclude(lock, kind);
        }
        lock->search.tries = 0;
        lock->checked++;
    }
    lock->frames_to_wait = has_changed ? LATENCY_FRAMES : 0;
    lock->locked_exposure = lock->controls[GN_EXPOSURE].value;
}

static void expose(gn_camera_lock *lock, float stops) {
    gn_v4l2_control *control = &lock->controls[GN_EXPOSURE];
    const float locked = (float)lock->locked_exposure;
    const bool is_set =
        locked > 0 && gn_v4l2_control_set(control, (int)lroundf(locked * exp2f(stops))) && control->value > 0;
    lock->exposure = (gn_manual_exposure){.is_set = is_set,
                                          .asked_stops = stops,
                                          .stops = is_set ? log2f((float)control->value / locked) : stops};
}

void gn_camera_lock_follow(gn_camera_lock *lock, gn_camera_settings settings, gn_frame *frame) {
    frame->exposure = lock->exposure;
    if (lock->frames_seen < SETTLING_FRAMES)
        lock->frames_seen++;
    else if (settings.locked && !lock->is_locked)
        hold_all(lock, &frame->image);
    else if (!settings.locked && lock->is_locked)
        gn_camera_lock_release(lock);
    else if (lock->frames_to_wait > 0)
        lock->frames_to_wait--;
    else if (lock->is_locked && lock->checked < GN_V4L2_CONTROLS)
        check(lock, &frame->image);
    else if (lock->is_locked && settings.stops != lock->exposure.asked_stops)
        expose(lock, settings.stops);
}
