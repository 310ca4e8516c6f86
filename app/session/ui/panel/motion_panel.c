#include "session/ui/panel/motion_panel.h"

#include <stdio.h>

#include "core/geometry/animation.h"

enum { MAX_ANIMATIONS = 256 };

static const float USUAL_TURNTABLE_S = 12;

/* A name is stored if it finds this clip, since it survives a new export better than an index does. The clip
 * starts from its beginning. */
static void choose_clip(gn_playback *playback, const gn_rig *rig, int clip, double time_s) {
    *playback = (gn_playback){.turntable_s = playback->turntable_s};
    if (clip < 0)
        return;
    playback->animation = rig->clips[clip].name;
    if (gn_playback_clip(playback, rig) != clip)
        *playback = (gn_playback){.animation_number = clip + 1, .turntable_s = playback->turntable_s};
    playback->start_s = gn_clip_looped_s(&rig->clips[clip], -time_s);
}

static void animation_menu(const gn_editor *editor, gn_playback *playback, const gn_rig *rig) {
    char numbers[MAX_ANIMATIONS][24];
    const char *names[1 + MAX_ANIMATIONS] = {"none"};
    const int count = gn_min(rig->clip_count, MAX_ANIMATIONS);
    for (int clip = 0; clip < count; clip++) {
        snprintf(numbers[clip], sizeof numbers[clip], "animation %d", clip);
        names[1 + clip] = rig->clips[clip].name.text[0] ? rig->clips[clip].name.text : numbers[clip];
    }
    int chosen = gn_min(1 + gn_playback_clip(playback, rig), count);
    if (count && gn_ui_menu("Animation", names, 1 + count, &chosen))
        choose_clip(playback, rig, chosen - 1, editor->time_s);
}

/* The start is changed to suit, so that the animation goes on from the pose that is shown. */
static void playback_controls(gn_playback *playback, const gn_clip *clip, double time_s) {
    float pose_s = gn_clip_looped_s(clip, gn_playback_time_s(playback, time_s)),
          fraction = pose_s / clip->duration_s;
    const bool toggles = gn_ui_icon_button(playback->is_paused ? "Play the animation" : "Hold this pose",
                                           playback->is_paused ? GN_ICON_PLAY : GN_ICON_PAUSE);
    gn_ui_same_line(0);
    const bool is_held = gn_ui_timeline("Pose", &fraction, 1, 0);
    if (!toggles && !is_held)
        return;
    pose_s = is_held ? fminf(fraction, 0.9999f) * clip->duration_s : pose_s;
    playback->is_paused ^= toggles;
    playback->start_s = playback->is_paused ? pose_s : gn_clip_looped_s(clip, pose_s - time_s);
}

/* The turn at the first frame is changed to suit, so that the object goes on from where it is. */
static void set_turntable(gn_object *object, float period_s, double time_s) {
    const float before_s = object->playback.turntable_s;
    const double turns = (before_s != 0 ? time_s / before_s : 0) - (period_s != 0 ? time_s / period_s : 0);
    object->turn_deg = (float)remainder(object->turn_deg + 360 * turns, 360);
    object->playback.turntable_s = period_s;
}

static void turntable_controls(const gn_editor *editor, gn_object *object) {
    bool turns = object->playback.turntable_s != 0;
    float period_s = fabsf(object->playback.turntable_s);
    if (gn_ui_checkbox("Turntable", &turns))
        set_turntable(object, turns ? USUAL_TURNTABLE_S : 0, editor->time_s);
    else if (turns && gn_ui_slider("One turn, s", &period_s, 2, 60, 0, true))
        set_turntable(object,
                      copysignf(fmaxf(period_s, GN_QUICKEST_TURNTABLE_S), object->playback.turntable_s),
                      editor->time_s);
}

void gn_motion_controls(gn_editor *editor, gn_object *object, const gn_model *model) {
    const gn_rig *rig = &model->asset.mesh.rig;
    animation_menu(editor, &object->playback, rig);
    const int clip = gn_playback_clip(&object->playback, rig);
    if (clip >= 0 && rig->clips[clip].duration_s > 0)
        playback_controls(&object->playback, &rig->clips[clip], editor->time_s);
    turntable_controls(editor, object);
}
